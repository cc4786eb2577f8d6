#pragma once

#include <cstdint>

#include "models/numeric/format.h"

namespace minfilt::detail {

/// The bits of a number that is not negative; 0 for 0.
inline int bit_length(UInt128 value) {
  // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it forgets that an argument was widened.
  const auto high = static_cast<uint64_t>(value >> 64);
  if (high != 0) return 128 - __builtin_clzll(high);
  return value == 0 ? 0 : 64 - __builtin_clzll(static_cast<uint64_t>(value));
}

}  // namespace minfilt::detail
