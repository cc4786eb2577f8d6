#pragma once

#include <cstdint>
#include <map>

#include "models/netlist/netlist.h"

namespace minfilt {

/// A count of the hardware in a netlist. The few bits of stream control are left out.
struct Resources {
  int multipliers = 0;
  std::map<int, int> adders;  ///< By their number of inputs.
  int two_input_adders = 0;   ///< An adder of k inputs counts as k - 1.

  int64_t multiplier_bits = 0;  ///< Partial-product bits: the product of the operands' widths, over all multipliers.
  int64_t adder_bits = 0;       ///< The result's width, over all 2-input adders.

  int64_t window_bits = 0;
  int64_t coefficient_bits = 0;
  int64_t pipeline_bits = 0;

  int64_t register_bits() const { return window_bits + coefficient_bits + pipeline_bits; }
};

Resources count_resources(const Netlist& netlist);

}  // namespace minfilt
