#pragma once

#include "models/implement/draft.h"
#include "models/netlist/fold.h"

namespace minfilt::implement {

/// Plans a memory for each beat that a multiplier needs in one step. `terms` go by multiplier and step, and name places
/// of the window. They are changed to name a Recall's position. An FPGA's rings have a power of two of words.
std::vector<Fold::SampleMemory> plan_sample_memories(const Netlist& netlist, int steps, bool is_for_an_fpga,
                                                     std::vector<std::vector<std::vector<Value>>>& terms);

}  // namespace minfilt::implement
