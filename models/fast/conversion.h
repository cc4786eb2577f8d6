#pragma once

#include <cstdint>

#include "models/numeric/format.h"

namespace minfilt::fast {

/// The amount that a rounding adds to a code before it drops the low bits. At most one of the two extras is set.
struct Carry {
  int64_t always = 0;
  int64_t if_negative = 0;
  bool one_if_odd = false;  ///< It adds 1 if the last kept bit is set.

  /// A carry that depends on the code makes the rounding symmetric about zero.
  bool depends_on_code() const { return if_negative != 0 || one_if_odd; }

  int64_t most() const { return always + (if_negative > 0 ? if_negative : 0) + (one_if_odd ? 1 : 0); }

  /// Returns the carry for codes with `bits` more low bits, all zero.
  Carry moved_up(int bits) const;
};

struct CodeExtremes {
  int64_t lowest = 0;
  int64_t highest = 0;
};

/// A Quantizer's constants, for vector lanes.
struct Conversion {
  Conversion() = default;
  Conversion(int from_fraction, const Format& to, Modes modes, bool may_overflow);

  bool changes_codes() const { return dropped != 0 || added != 0 || checks_range; }

  /// Returns whether no code between these extremes overflows. It may say no where the very last one would not.
  bool holds(const CodeExtremes& codes) const {
    const int64_t least_carry = carry.always + (carry.if_negative < 0 ? carry.if_negative : 0);
    const int64_t scale = int64_t{1} << added;
    return !checks_range || (((codes.lowest + least_carry) >> dropped) * scale >= lowest &&
                             ((codes.highest + carry.most()) >> dropped) * scale <= highest);
  }

  int dropped = 0;
  int added = 0;  ///< The low bits that are appended.
  Carry carry;

  bool checks_range = false;
  Overflow overflow = Overflow::Wrap;
  int width = 0;
  int64_t lowest = 0;
  int64_t highest = 0;
};

}  // namespace minfilt::fast
