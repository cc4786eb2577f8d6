#pragma once

#include <vector>

#include "models/netlist/netlist.h"
#include "models/numeric/big.h"

namespace minfilt::detail {

/// Returns the range of each node's exact result under a filter's baked weights. With constant coefficients a wire is
/// a linear form of the samples and of the rounded wires ahead of it, so products that cancel take no room.
std::vector<CodeRange> linear_ranges(const Netlist& netlist);

}  // namespace minfilt::detail
