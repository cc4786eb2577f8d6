#pragma once

#include <cstdint>
#include <vector>

#include "models/fast/conversion.h"
#include "models/layer/layer.h"

namespace minfilt::fast {

/// A layer's slice as passes over rows of memory, whose entries are tiles.
///
/// A node ahead of the multipliers has a row for each input channel of a group; one behind them has a row for each of
/// some output channels. A node's rows lie together, so one pass computes them all.
struct LayerProgram {
  struct Pass {
    const Node* node = nullptr;
    size_t result = 0;
    std::vector<size_t> operands;  ///< An accumulator's operands are the products, or their data if they are exact.
    Conversion conversion;
  };

  /// An operand of an accumulator.
  struct Product {
    Pass multiplier;         ///< Its result lies in rows that all accumulators use in turn.
    size_t coefficient = 0;  ///< The coefficient's index within a kernel.
  };

  explicit LayerProgram(const Layer& model);

  const Layer& layer;
  int lane_bits = 32;               ///< The lanes' width: 32, 64 or 128.
  bool multiplies_exactly = true;   ///< If so, no product is stored, and an accumulator is one weighted sum.
  bool has_narrow_operands = true;  ///< The multipliers' data operands fit 32 bits.

  size_t block_tiles = 0;
  size_t pitch = 0;    ///< The distance from row to row.
  size_t outputs = 0;  ///< The output channels that have rows.
  size_t scratch = 0;  ///< The place where results wait for their conversion.
  size_t partial = 0;  ///< The place where one pass's sums wait for the accumulator.
  size_t entries = 0;

  std::vector<Pass> front;
  std::vector<Pass> accumulators;
  std::vector<std::vector<Product>> products;  ///< Each accumulator's products.
  std::vector<Pass> back;
  std::vector<size_t> results;  ///< The first row of each output of a tile.
};

}  // namespace minfilt::fast
