#pragma once

#include <cstdint>
#include <vector>

#include "models/netlist/netlist.h"

namespace minfilt::detail {

/// The bits that a wire's exact result reached with the samples and weights that are worst for it.
struct DrivenWire {
  NodeId node = 0;
  int bits_with_given_weights = 0;
  int bits_with_any_weights = 0;
  bool held = true;  ///< Every result lay within the wire's derived format.
};

struct WorstCase {
  /// Whole windows of samples, by position, that take every wire to both its extremes for the given weights.
  std::vector<std::vector<int64_t>> windows;

  std::vector<DrivenWire> wires;  ///< The wires of the adders, coefficients, multipliers and dividers.
};

/// The extremes are those of the unrounded values, so behind a stage that rounds they may fall a little short.
WorstCase find_worst_case(const Netlist& netlist, const std::vector<int64_t>& weight_codes);

}  // namespace minfilt::detail
