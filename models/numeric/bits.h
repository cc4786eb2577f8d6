#pragma once

#include <cstdint>

#include "models/numeric/format.h"

namespace minfilt::detail {

/// Returns the number of bits up to the highest 1, which is 0 for 0.
inline int bit_length(UInt128 value) {
  // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it forgets that an argument was widened.
  const auto high = static_cast<uint64_t>(value >> 64);
  if (high != 0) return 128 - __builtin_clzll(high);
  return value == 0 ? 0 : 64 - __builtin_clzll(static_cast<uint64_t>(value));
}

/// Returns the inverse modulo 2^128. Each Newton step doubles the correct bits, and an odd number starts with three.
inline UInt128 inverse_of(uint64_t odd) {
  UInt128 inverse = odd;
  for (int step = 0; step < 6; ++step) inverse *= 2 - odd * inverse;
  return inverse;
}

}  // namespace minfilt::detail
