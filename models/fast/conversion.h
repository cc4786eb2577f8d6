#pragma once

#include <cstdint>

#include "models/numeric/format.h"

namespace minfilt::fast {

/// What a rounding adds to a code before it drops the low bits. At most one of the two extras is not 0.
struct Carry {
  int64_t always = 0;
  int64_t if_negative = 0;
  bool one_if_odd = false;  ///< If the last bit that is kept is set.

  /// Then the rounding is symmetric about zero.
  bool depends_on_code() const { return if_negative != 0 || one_if_odd; }

  int64_t most() const { return always + (if_negative > 0 ? if_negative : 0) + (one_if_odd ? 1 : 0); }

  /// For codes with this many more low bits, which are zero.
  Carry moved_up(int bits) const;
};

/// A Quantizer's constants, for vector lanes.
struct Conversion {
  Conversion() = default;
  Conversion(int from_fraction, const Format& to, Modes modes, bool may_overflow);

  int dropped = 0;
  int added = 0;  ///< Low bits.
  Carry carry;

  bool checks_range = false;
  Overflow overflow = Overflow::Wrap;
  int width = 0;
  int64_t lowest = 0;
  int64_t highest = 0;
};

}  // namespace minfilt::fast
