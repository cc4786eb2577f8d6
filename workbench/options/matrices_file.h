#pragma once

#include "models/netlist/design.h"
#include "tb/io/input_file.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

constexpr int kMatricesVersion = 1;

/// Reads B, G and A from a TOML file, and proves them. Throws Error.
Matrices read_matrices(InputFile& file);

}  // namespace minfilt::workbench
