#pragma once

// GCC wrongly sees an uninitialised limb in Boost 1.74's rationals, and an endless loop in Boost 1.83's shifts, once it
// has inlined them.
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Waggressive-loop-optimizations"
#endif
#include <boost/multiprecision/cpp_int.hpp>
#pragma GCC diagnostic pop

#include "models/numeric/format.h"

// Unbounded numbers serve to build and prove designs, and for the rare operation that outgrows 128 bits.
namespace minfilt::detail {

// Without expression templates, `auto` and the conditional operator are safe.
using BigInt = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;
using Rational =
    boost::multiprecision::number<boost::multiprecision::cpp_rational_backend, boost::multiprecision::et_off>;

inline BigInt power_of_two(int exponent) {
  return BigInt(1) << exponent;
}

/// Returns the number that a wire's code stands for.
inline BigInt to_big(Int128 code, const Format& format) {
  return format.is_signed ? BigInt(code) : BigInt(static_cast<UInt128>(code));
}

/// Returns the low 128 bits, in two's complement.
Int128 to_code(const BigInt& value);

/// Returns value * 2^exponent.
Rational scaled(const Rational& value, int exponent);

/// Returns the width of the shortest two's complement integer that holds `value`.
int signed_bits(const BigInt& value);

/// Returns a positive number without its factors of two.
inline BigInt odd_part(const BigInt& value) {
  return value >> lsb(value);
}

/// Returns the least k for which 2^k >= value. The value must be positive.
inline int ceiling_log2(const BigInt& value) {
  return signed_bits(value - 1) - 1;
}

/// The integers from `low` to `high`.
struct CodeRange {
  BigInt low;
  BigInt high;

  static CodeRange of(const Format& format);

  /// Returns the format with the fewest bits that holds the range.
  Format narrowest_format(int fraction) const;

  CodeRange with(const CodeRange& other) const { return {std::min(low, other.low), std::max(high, other.high)}; }
  CodeRange within(const CodeRange& other) const { return {std::max(low, other.low), std::min(high, other.high)}; }
  CodeRange operator*(const BigInt& factor) const;
  CodeRange operator*(const CodeRange& other) const;
  CodeRange& operator+=(const CodeRange& other);
};

}  // namespace minfilt::detail
