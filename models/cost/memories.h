#pragma once

#include <cstdint>

#include "models/circuit/circuit.h"
#include "models/cost/device.h"

namespace minfilt::cost {

struct MemoryMapping {
  int64_t blocks = 0;  ///< The block RAMs.
  double area = 0;
  int64_t choice_bits =
      0;                  ///< The multiplexer bits that join the pieces of a deep memory, or that a table of logic is.
  bool is_macro = false;  ///< It takes block RAMs or SRAMs, which have a register of their own.
};

/// Chooses between small memories, block RAMs in each of their shapes, and SRAMs.
MemoryMapping map_memory(const circuit::Memory& memory, int64_t word_bits, const Device& device);

}  // namespace minfilt::cost
