#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <set>

#include "models/netlist/netlist.h"
#include "models/numeric/big.h"

namespace minfilt {

/// A count of the hardware in a netlist. The few bits of stream control are left out. An operator counts whole,
/// even if a clock has cut it into pieces.
struct Resources {
  int multipliers = 0;
  std::map<int, int> adders;  ///< The adders, by their number of inputs. Negating all inputs adds a 0 input.
  int two_input_adders = 0;   ///< An adder of k inputs counts as k - 1.

  int64_t multiplier_bits = 0;  ///< The partial-product bits: the operands' widths multiplied, for each multiplier.
  int64_t adder_bits = 0;       ///< The sum of the result widths of all 2-input adders.

  int64_t window_bits = 0;
  int64_t coefficient_bits = 0;
  int64_t pipeline_bits = 0;

  int64_t delay_bits = 0;        ///< The bits of the delay lines that carry pre-adder results to later beats.
  int64_t line_buffer_bits = 0;  ///< These bits are memory, and do not count as register bits.

  int dividers = 0;          ///< The dividers by a constant.
  int64_t divider_bits = 0;  ///< Each bit of a quotient takes a subtractor as wide as the divisor.

  int constant_adders = 0;  ///< The 2-input adders that stand for multipliers. Their bits are among `adder_bits`.
  int64_t memory_bits = 0;  ///< A folded filter's samples and coefficients. They are no register bits.
  int64_t choice_bits = 0;  ///< The bits of the 2-way multiplexers of a folded design, or of a layer's shifters.
  int requantizers = 0;     ///< The multipliers by a layer's gains. They count in `multiplier_bits` alone.

  int64_t register_bits() const { return window_bits + coefficient_bits + pipeline_bits + delay_bits; }

  /// Returns a size that needs no device: the bits of partial products, adders, dividers, multiplexers and storage.
  int64_t bit_cells() const {
    return multiplier_bits + adder_bits + divider_bits + choice_bits + line_buffer_bits + memory_bits + register_bits();
  }
};

Resources count_resources(const Netlist& netlist);

namespace detail {

/// Counts a netlist's nodes. It leaves out what baked weights make needless: a product by 0 or by a power of two, one
/// that is there already, and whatever only serves a product by 0.
class ResourceCounter {
 public:
  explicit ResourceCounter(const Netlist& netlist, Resources known = {});

  /// Adds `copies` of a node's hardware. Multipliers with the same `signal` have the same data.
  void add(NodeId id, int copies, std::optional<int> signal = std::nullopt);

  Resources resources;

 private:
  void add_adder(const Node& node, int copies);
  void add_multiplier(const Node& node, int copies, int signal);

  const Netlist& netlist_;
  std::vector<bool> is_needed_;
  std::set<std::pair<int, BigInt>> multiples_;
};

/// Counts all but the line buffers, with the given copies of each stage.
Resources count_nodes(const Netlist& netlist, const std::function<int(Stage)>& copies);

}  // namespace detail
}  // namespace minfilt
