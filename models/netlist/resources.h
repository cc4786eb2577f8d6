#pragma once

#include <cstdint>
#include <map>

#include "models/netlist/netlist.h"

namespace minfilt {

/// A count of the hardware in a netlist. The few bits of stream control are left out.
struct Resources {
  int multipliers = 0;
  std::map<int, int> adders;  ///< By their number of inputs. One that negates them all has 0 as one more.
  int two_input_adders = 0;   ///< An adder of k inputs counts as k - 1.

  int64_t multiplier_bits = 0;  ///< Partial-product bits: the product of the operands' widths, over all multipliers.
  int64_t adder_bits = 0;       ///< The result's width, over all 2-input adders.

  int64_t window_bits = 0;
  int64_t coefficient_bits = 0;
  int64_t pipeline_bits = 0;

  int64_t delay_bits = 0;        ///< Of the delay lines that carry pre-adders' results from one beat to later ones.
  int64_t line_buffer_bits = 0;  ///< Memory, so not among the register bits.

  int dividers = 0;          ///< By a constant.
  int64_t divider_bits = 0;  ///< One subtractor as wide as the divisor for each bit of each quotient.

  int64_t register_bits() const { return window_bits + coefficient_bits + pipeline_bits + delay_bits; }

  /// A size that needs no device: partial-product bits, adders' and dividers' bits, and stored bits.
  int64_t bit_cells() const { return multiplier_bits + adder_bits + divider_bits + line_buffer_bits + register_bits(); }
};

Resources count_resources(const Netlist& netlist);

namespace detail {

/// Adds `copies` of a node's hardware.
void count_node(const Netlist& netlist, const Node& node, int copies, Resources& resources);

}  // namespace detail
}  // namespace minfilt
