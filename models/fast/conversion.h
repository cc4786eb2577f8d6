#pragma once

#include <cstdint>

#include "models/numeric/format.h"

namespace minfilt::fast {

/// A Quantizer's constants, for vector lanes.
struct Conversion {
  Conversion() = default;
  Conversion(int from_fraction, const Format& to, Modes modes, bool may_overflow);

  int dropped = 0;
  int added = 0;  ///< Low bits.
  int64_t carry = 0;
  int64_t carry_if_negative = 0;  ///< On top of `carry`, as is the next.
  int64_t carry_if_odd = 0;

  bool checks_range = false;
  Overflow overflow = Overflow::Wrap;
  int width = 0;
  int64_t lowest = 0;
  int64_t highest = 0;
};

}  // namespace minfilt::fast
