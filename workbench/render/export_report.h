#pragma once

#include <string>

#include "tb/vectors/verilog_folder.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

/// What was written, what its vectors try, and how to run them.
std::string describe_export(const std::string& folder, const verilog::Hardware& hardware, const WrittenFolder& written);

}  // namespace minfilt::workbench
