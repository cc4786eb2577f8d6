#pragma once

#include <cstdint>

#include "models/cost/device.h"

namespace minfilt::cost {

/// What synthesis makes of one memory.
struct MemoryMapping {
  int64_t blocks = 0;  ///< Its block RAMs. Without any, it is a small memory.
  double area = 0;
  int64_t choice_bits = 0;  ///< The bits of the multiplexers that join the pieces into which its depth is cut.
};

/// Chooses between small memories and each shape of the block RAM, as Yosys's memory_libmap does.
MemoryMapping map_memory(int64_t words, int64_t word_bits, const Storage& storage);

}  // namespace minfilt::cost
