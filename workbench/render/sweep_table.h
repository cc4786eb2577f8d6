#pragma once

#include <string>

#include "tb/io/output_file.h"
#include "workbench/explore/sweep.h"

namespace minfilt::workbench {

/// "algorithm=direct product-format=12, with 4 multipliers and no error".
std::string describe_point(const Sweep& sweep, size_t position);

/// "device and taps"; empty if all points answer one question.
std::string describe_questions(const Sweep& sweep);

/// "Cheapest at 60 dB or more".
std::string introduce_cheapest(const Sweep& sweep);

/// A row for each point, for people.
std::string describe_sweep(const Sweep& sweep);

/// A header and a row for each point, with every figure at full precision.
void write_csv(const Sweep& sweep, OutputFile& file);

}  // namespace minfilt::workbench
