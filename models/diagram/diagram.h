#pragma once

#include <string>

#include "models/netlist/netlist.h"

namespace minfilt::diagram {

/// The limits of to_svg(). Registers count towards neither, since a whole stage of them is one bar.
constexpr int kMaxDrawnNodes = 600;
constexpr int kMaxDrawnOperands = 1500;

/// Draws the dataflow diagram, left to right, as an SVG 1.1 document. Throws Error past the limits.
///
///   std::ofstream("filter.svg") << diagram::to_svg(build_netlist(design));
std::string to_svg(const Netlist& netlist);

/// Returns a Graphviz graph of any size, with a node for each node and output, and an edge for each operand.
std::string to_dot(const Netlist& netlist);

}  // namespace minfilt::diagram
