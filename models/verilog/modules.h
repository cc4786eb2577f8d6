#pragma once

#include "models/verilog/module_text.h"
#include "models/verilog/verilog.h"

// These write the parts of the top module.
namespace minfilt::verilog {

/// Adds every node but the window and the coefficients, level by level. The text reads `advance` and `has_beat`.
void add_arithmetic(ModuleText& text, const Netlist& netlist);

File controller_file(const Hardware& hardware);
File line_buffers_file(const Hardware& hardware);

/// Throws Error if the top module has its name in common with something inside it.
void check_name_is_free(const std::string& name, const std::vector<File>& files);

}  // namespace minfilt::verilog
