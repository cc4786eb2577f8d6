#pragma once

#include <cstdint>
#include <vector>

#include "models/netlist/netlist.h"

namespace minfilt::detail {

/// Computes a node's result from its operands' codes at any width, for when machine integers are too narrow.
Int128 evaluate_unbounded(const Netlist& netlist, const Node& node, const std::vector<Int128>& operands,
                          bool& overflowed);

/// Does the same where the caller has each operand's format.
Int128 evaluate_unbounded(const Node& node, const std::vector<Format>& formats, const std::vector<Int128>& operands,
                          bool& overflowed);

struct Coefficients {
  std::vector<Int128> codes;  ///< The code of each Coefficient node, in the netlist's order.
  uint64_t overflows = 0;
};

/// Throws Error unless there is one weight for each tap, within the weight format, and with the design's symmetry.
void check_weights(const Design& design, const std::vector<int64_t>& codes);

/// Computes G * w in the coeff format. Throws Error as check_weights() does.
Coefficients compute_coefficients(const Netlist& netlist, const std::vector<int64_t>& weight_codes);

/// Returns a code for every node: its coefficient, or 0 if it is of another kind.
std::vector<Int128> coefficients_by_node(const Netlist& netlist, const std::vector<int64_t>& weight_codes);

}  // namespace minfilt::detail
