#include "models/numeric/big.h"

#include <algorithm>

namespace minfilt::detail {

Int128 to_code(const BigInt& value) {
  const auto magnitude = (abs(value) & BigInt(~UInt128{0})).convert_to<UInt128>();
  return static_cast<Int128>(value < 0 ? -magnitude : magnitude);
}

Rational scaled(const Rational& value, int exponent) {
  return exponent >= 0 ? value * Rational(power_of_two(exponent)) : value / Rational(power_of_two(-exponent));
}

int signed_bits(const BigInt& value) {
  const BigInt magnitude = value < 0 ? -value - 1 : value;
  return magnitude == 0 ? 1 : static_cast<int>(msb(magnitude)) + 2;
}

CodeRange CodeRange::of(const Format& format) {
  const BigInt top = power_of_two(format.signed_width() - 1);
  return {format.is_signed ? -top : BigInt(0), top - 1};
}

Format CodeRange::narrowest_format(int fraction) const {
  const int bits = std::max(signed_bits(low), signed_bits(high));
  return low < 0 ? Format{bits, fraction, true} : Format{std::max(1, bits - 1), fraction, false};
}

CodeRange CodeRange::operator*(const BigInt& factor) const {
  return factor < 0 ? CodeRange{high * factor, low * factor} : CodeRange{low * factor, high * factor};
}

CodeRange CodeRange::operator*(const CodeRange& other) const {
  const CodeRange first = *this * other.low;
  const CodeRange second = *this * other.high;
  return {std::min(first.low, second.low), std::max(first.high, second.high)};
}

CodeRange& CodeRange::operator+=(const CodeRange& other) {
  low += other.low;
  high += other.high;
  return *this;
}

}  // namespace minfilt::detail
