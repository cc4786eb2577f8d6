#pragma once

#include <algorithm>
#include <type_traits>

#include "models/numeric/format.h"

namespace minfilt::detail {

/// Returns the bits that a signed integer type needs for a Quantizer from `from` to `to`.
inline int quantizer_bits(const Format& from, const Format& to) {
  const int dropped = from.fraction - to.fraction;
  // The rounding carry and the offset of a wrap need one bit more than any operand has.
  return std::max({from.signed_width() - std::min(dropped, 0), dropped + 1, to.width + 1}) + 1;
}

/// Returns value / 2^bits, rounded down. Never use >> on a negative BigInt: Boost 1.74 drops the sign of one whose
/// magnitude has 1 as its low 64 bits.
template <class Int>
Int shift_down(const Int& value, int bits) {
  if constexpr (std::is_class_v<Int>) {
    if (value < 0) return -((-value - 1) >> bits) - 1;
  }
  return value >> bits;
}

/// Returns value / divisor, rounded down, for a positive divisor.
template <class Int, class Divisor>
Int divide_down(const Int& value, const Divisor& divisor) {
  if constexpr (std::is_same_v<Int, Int128>) {
    if (const auto narrow = static_cast<int64_t>(value); narrow == value) return divide_down(narrow, divisor);
  }
  return static_cast<Int>(value / divisor - (value % divisor < 0 ? 1 : 0));
}

/// Returns dividend * 2^guard_bits / divisor, with a sticky last bit that is set if there is a remainder. With two
/// guard bits, it rounds in every mode as the true quotient does.
template <class Int, class Divisor>
Int quotient_to_round(const Int& dividend, const Divisor& divisor, int guard_bits) {
  const Int shifted = dividend * (Int(1) << (guard_bits - 1));
  const Int quotient = divide_down(shifted, divisor);
  return quotient * 2 + (quotient * divisor == shifted ? 0 : 1);
}

/// Brings codes to a format as an assignment to sc_fixed does. This is the one place where bits are lost.
///
///   Quantizer<int64_t> to_q15{30, Format{16, 15, true}, {Rounding::Rnd, Overflow::Sat}};
///   int64_t code = to_q15(product, overflowed);
///
/// `Int` is int64_t, Int128 or BigInt, with at least quantizer_bits() bits.
template <class Int>
class Quantizer {
 public:
  Quantizer(int from_fraction, const Format& to, Modes modes)
      : dropped_(std::max(from_fraction - to.fraction, 0)),
        width_(to.width),
        modes_(modes),
        scale_(Int(1) << std::max(to.fraction - from_fraction, 0)),
        half_((Int(1) << dropped_) >> 1),
        mask_((Int(1) << to.width) - 1),
        highest_(to.is_signed ? mask_ >> 1 : mask_),
        lowest_(highest_ - mask_) {
    if (to.is_signed && modes.overflow == Overflow::SatSym) lowest_ = -highest_;
  }

  Int operator()(const Int& code, bool& overflowed) const {
    // Round first: rounding the largest value up can itself overflow.
    Int rounded = round(code);
    overflowed = overflows(rounded);
    return overflowed ? limit(rounded) : rounded;
  }

  /// Returns the code at the new binary point, before overflow handling.
  Int round(const Int& code) const {
    return dropped_ == 0 ? code * scale_ : shift_down<Int>(code + carry(code), dropped_);
  }

  bool overflows(const Int& rounded) const { return rounded < lowest_ || rounded > highest_; }
  const Int& lowest() const { return lowest_; }
  const Int& highest() const { return highest_; }

  /// Returns what to add before truncating, since every rounding mode can be done that way.
  Int carry(const Int& code) const {
    switch (modes_.rounding) {
      case Rounding::Trn: break;
      case Rounding::TrnZero: return code < 0 ? half_ * 2 - 1 : Int(0);
      case Rounding::Rnd: return half_;
      case Rounding::RndZero: return code < 0 ? half_ : half_ - 1;
      case Rounding::RndMinInf: return half_ - 1;
      case Rounding::RndInf: return code < 0 ? half_ - 1 : half_;
      case Rounding::RndConv: return bit(code, dropped_) ? half_ : half_ - 1;
    }
    return 0;
  }

 private:
  Int limit(const Int& code) const {
    switch (modes_.overflow) {
      case Overflow::Wrap: break;
      case Overflow::Sat:
      case Overflow::SatSym: return code < lowest_ ? lowest_ : highest_;
      case Overflow::SatZero: return 0;
      // The lowest deleted bit becomes the sign; if that changes the sign, the other bits are inverted too.
      case Overflow::WrapSm: return wrap(bit(code, width_) == bit(code, width_ - 1) ? code : -code - 1);
    }
    return wrap(code);
  }

  Int wrap(const Int& code) const { return ((code - lowest_) & mask_) + lowest_; }

  static bool bit(const Int& code, int position) { return (shift_down(code, position) & 1) != 0; }

  int dropped_;
  int width_;
  Modes modes_;
  Int scale_;
  Int half_;
  Int mask_;
  Int highest_;
  Int lowest_;
};

}  // namespace minfilt::detail
