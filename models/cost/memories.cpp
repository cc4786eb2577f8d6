#include "models/cost/memories.h"

#include <algorithm>

namespace minfilt::cost {
namespace {

/// Yosys deems a bit of a multiplexer about this share of a block RAM.
constexpr double kBlocksForAChoiceBit = 1.0 / 256;

int64_t pieces(int64_t count, int64_t size) {
  return (count + size - 1) / size;
}

}  // namespace

MemoryMapping map_memory(int64_t words, int64_t word_bits, const Storage& storage) {
  const int64_t small_bits = word_bits * pieces(words, storage.least_words) * storage.least_words;
  const int64_t small_pieces = storage.most_words > 0 ? pieces(words, storage.most_words) : 1;
  MemoryMapping best{0, static_cast<double>(small_bits) * storage.memory_bit_area, (small_pieces - 1) * word_bits};
  if (storage.block_bits == 0) return best;

  const auto joining = [](const MemoryMapping& mapping) {
    return static_cast<double>(mapping.choice_bits) * kBlocksForAChoiceBit;
  };
  double least = joining(best) + (storage.block_worth > 0 ? static_cast<double>(small_bits) / storage.block_worth
                                                          : best.area / storage.block_area);
  // Each shape is half as wide as the one before, less any parity bit, and twice as deep.
  int64_t depth = std::max(storage.block_bits / storage.block_width, 1);
  for (int width = storage.block_width; width > 0; width /= 2, depth *= 2) {
    // The pieces of a deep memory can share a block if each has write enables of its own.
    const int byte = storage.block_byte > 0 ? std::min(storage.block_byte, width) : width;
    const int64_t rows = pieces(words, depth);
    const int64_t blocks = pieces(rows * pieces(word_bits, byte) * byte, width);
    const MemoryMapping mapping{blocks, static_cast<double>(blocks) * storage.block_area, (rows - 1) * word_bits};
    if (const double price = static_cast<double>(blocks) + joining(mapping); price < least) {
      least = price;
      best = mapping;
    }
  }
  return best;
}

}  // namespace minfilt::cost
