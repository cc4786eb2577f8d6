#pragma once

#include <string>

#include "tb/run/testbench.h"
#include "tb/vectors/verilog_folder.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

// What `show`, `run` and `export verilog` print for people.
std::string describe_design(const Job& job, const Testbench& bench);
std::string describe_run(const Job& job, const Testbench& bench, const Measurements& measured);
std::string describe_formats(const Netlist& netlist);
std::string describe_export(const std::string& folder, const verilog::Hardware& hardware, const std::string& formats,
                            const WrittenFolder& written);

}  // namespace minfilt::workbench
