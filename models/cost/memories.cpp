#include "models/cost/memories.h"

#include <algorithm>

namespace minfilt::cost {
namespace {

/// Yosys deems a bit of a multiplexer about this share of a block RAM.
constexpr double kBlocksForAChoiceBit = 1.0 / 256;

int64_t pieces(int64_t count, int64_t size) {
  return (count + size - 1) / size;
}

/// Weighs small memories of one depth as Yosys does, with a decoder and a multiplexer to join them.
double worth_in_blocks(int64_t words, int64_t word_bits, int depth, const Storage& storage) {
  const int64_t rows = pieces(words, depth);
  const int64_t joining_bits = storage.most_words > 0 && rows > 1 ? (rows - 1) * word_bits + rows : 0;
  return static_cast<double>(rows * depth * word_bits) / storage.block_worth +
         static_cast<double>(joining_bits) * kBlocksForAChoiceBit;
}

}  // namespace

MemoryMapping map_memory(const circuit::Memory& memory, int64_t word_bits, const Device& device) {
  const Storage& storage = device.storage;
  const int64_t words = memory.words;
  const int64_t small_bits = word_bits * pieces(words, storage.least_words) * storage.least_words;
  const int64_t small_pieces = storage.most_words > 0 ? pieces(words, storage.most_words) : 1;
  MemoryMapping best{0, static_cast<double>(small_bits) * storage.memory_bit_area, (small_pieces - 1) * word_bits};
  // A gate holds a table over its inputs.
  const int64_t tables = word_bits * pieces(words, int64_t{1} << device.timing.value_or(Timing{}).gate_inputs);
  if (memory.is_read_only) best = {0, 0, tables};
  const double own_logic = memory.is_read_only ? static_cast<double>(tables) * device.logic[Part::ChoiceBit]
                                               : static_cast<double>(words * word_bits) * device.logic[Part::MemoryBit];
  if (storage.sram && words > 1) {
    const Sram& sram = *storage.sram;
    const int64_t bits =
        std::max<int64_t>(words, sram.least_words) * word_bits + pieces(word_bits, sram.width) * sram.periphery_bits;
    // Coefficients are written only while nothing is read, so one port serves them.
    const double area = static_cast<double>(bits) * (memory.has_contents ? sram.bit_area : sram.two_port_bit_area);
    if (area < best.area + own_logic) return {0, area, 0, true};
  }
  if (storage.block_bits == 0) return best;

  const auto joining = [](const MemoryMapping& mapping) {
    return static_cast<double>(mapping.choice_bits) * kBlocksForAChoiceBit;
  };
  double least =
      storage.block_worth > 0
          ? std::min(worth_in_blocks(words, word_bits, storage.least_words, storage),
                     worth_in_blocks(words, word_bits, std::max(storage.most_words, storage.least_words), storage))
          : joining(best) + best.area / storage.block_area;
  if (memory.is_read_only)
    least = storage.rom_worth > 0 ? static_cast<double>(words * word_bits) / storage.rom_worth
                                  : own_logic / storage.block_area;
  // Each shape is half as wide as the one before, less any parity bit, and twice as deep.
  int64_t depth = std::max(storage.block_bits / storage.block_width, 1);
  for (int width = storage.block_width; width > 0; width /= 2, depth *= 2) {
    // The pieces of a deep memory can share a block if each has write enables of its own.
    const int byte = memory.is_read_only ? 1 : storage.block_byte > 0 ? std::min(storage.block_byte, width) : width;
    const int64_t rows = pieces(words, depth);
    const int64_t blocks = pieces(rows * pieces(word_bits, byte) * byte, width);
    const MemoryMapping mapping{blocks, static_cast<double>(blocks) * storage.block_area, (rows - 1) * word_bits, true};
    if (const double price = static_cast<double>(blocks) + joining(mapping); price < least) {
      least = price;
      best = mapping;
    }
  }
  return best;
}

}  // namespace minfilt::cost
