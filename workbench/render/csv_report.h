#pragma once

#include <functional>

#include "tb/io/output_file.h"
#include "workbench/study/study.h"

namespace minfilt::workbench {

/// Gives each row of a study as an object of its columns: a row for each filter, or for each layer of each network.
/// The figures have their full precision. An SQNR may be infinite, and null stands for an empty cell.
void for_each_row(const Study& study, const std::function<void(const Json& row)>& take);

/// Writes the same rows under a header.
void write_csv(const Study& study, OutputFile& file);

}  // namespace minfilt::workbench
