#pragma once

#include <string>

#include "tb/explore/sweep.h"
#include "tb/io/output_file.h"

namespace minfilt::tb {

/// "algorithm=direct product-format=12".
std::string describe_values(const Sweep& sweep, size_t position);

/// A row for each point, for people.
std::string describe_sweep(const Sweep& sweep);

/// A header and a row for each point, with every figure at full precision.
void write_csv(const Sweep& sweep, OutputFile& file);

}  // namespace minfilt::tb
