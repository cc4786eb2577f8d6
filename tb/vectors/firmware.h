#pragma once

#include "models/verilog/verilog.h"
#include "tb/job/job.h"

namespace minfilt::tb {

/// Returns a C header that turns weights into the words for a filter's port, and a program that checks it against the
/// model's words for several sets. There are none if the weights are baked in.
std::vector<verilog::File> firmware_files(const Netlist& netlist, const std::string& name,
                                          const std::vector<int64_t>& weights, const Job& job);

}  // namespace minfilt::tb
