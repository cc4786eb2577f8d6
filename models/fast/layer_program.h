#pragma once

#include <cstdint>
#include <vector>

#include "models/fast/conversion.h"
#include "models/layer/layer.h"

namespace minfilt::fast {

/// Returns value * 2^shift, negated if the operand is, modulo the size of `Int`.
template <class Int>
Int lane_factor(const Operand& operand, int64_t value = 1) {
  const UInt128 bits = operand.shift < kMaxWireBits ? static_cast<UInt128>(Int128{value}) << operand.shift : 0;
  return static_cast<Int>(operand.negated ? -bits : bits);
}

/// A layer's slice as passes over rows of memory, whose entries are tiles.
///
/// A node of the *front*, ahead of the multipliers, has a row for each input channel of a group. A node of the *back*
/// has a row for each of some output channels. A node's rows lie together, so one pass computes them all, and each
/// multiplier of the tile is a product of two matrices.
struct LayerProgram {
  struct Pass {
    const Node* node = nullptr;
    size_t id = 0;
    size_t result = 0;  ///< This and the operands are places in the front or in the back, and count lanes.
    std::vector<size_t> operands = {};
    std::vector<Int128> factors = {};  ///< Each operand's sign, with its shift.
    Conversion conversion = {};
    double step = 0;  ///< The value of the exact result's last bit.
  };

  /// An operand of an accumulator.
  struct Product {
    Pass multiplier;         ///< Its first operand is the data, and its result lies in `products`.
    size_t coefficient = 0;  ///< The coefficient's index within a kernel.
  };

  struct Accumulator {
    Pass pass;
    std::vector<Product> products;
  };

  explicit LayerProgram(const Layer& model);

  const Layer& layer;
  int lane_bits = 32;              ///< The width of the back's lanes: 32, 64 or 128.
  bool multiplies_exactly = true;  ///< If so, an accumulator is one weighted sum.
  int factor_bits = 0;             ///< The width of the multipliers' operands. An exact one's include its shift.

  /// If the front fits 16 bits, two channels share each of its entries, and one instruction multiplies both. This many
  /// such products of pairs then fit a sum of 32 bits. Otherwise it is 0, and the front has the back's lanes.
  size_t pairs_in_a_sum = 0;

  /// The input channels that are summed before an accumulator rounds. No pair lies in two of those passes.
  size_t channels_of_a_pass = 0;

  size_t block_tiles = 0;
  size_t pitch = 0;       ///< The entries of a row.
  size_t input_rows = 0;  ///< The rows of a node in the front.
  size_t outputs = 0;     ///< The output channels that have rows.
  size_t front_lanes = 0;
  size_t back_lanes = 0;
  size_t products = 0;  ///< The place in the back where products wait for their sum.
  size_t partial = 0;   ///< The place in the back where one pass's sums wait for the accumulator.

  std::vector<Pass> samples;
  std::vector<Pass> front;
  std::vector<Accumulator> accumulators;
  std::vector<Pass> back;
  std::vector<size_t> results;  ///< The first row of each output of a tile.

  size_t channels_of_an_entry() const { return pairs_in_a_sum > 0 ? 2 : 1; }

  /// Returns the lane that an input channel has in a node's first tile, from the node's place on.
  size_t lane_of(size_t channel) const;
};

}  // namespace minfilt::fast
