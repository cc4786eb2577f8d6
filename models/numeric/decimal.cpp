#include <array>
#include <charconv>
#include <iterator>

#include "models/numeric/big.h"
#include "models/numeric/format.h"

namespace minfilt {
namespace {

using detail::BigInt;

/// Each fraction bit gives one digit: multiply by ten, and take what passes the binary point.
template <class Unsigned, class Text>
Text write_fraction(Text text, Unsigned rest, int fraction) {
  const Unsigned mask = (Unsigned(1) << fraction) - 1;
  rest &= mask;
  if (rest != 0) *text++ = '.';
  while (rest != 0) {
    rest *= 10;
    *text++ = static_cast<char>('0' + static_cast<int>(rest >> fraction));
    rest &= mask;
  }
  return text;
}

}  // namespace

std::string to_decimal(Int128 code, const Format& format) {
  const bool negative = format.is_signed && code < 0;
  const UInt128 magnitude = negative ? -static_cast<UInt128>(code) : static_cast<UInt128>(code);

  constexpr int kLongestNarrowFraction = 60;  // This leaves room to multiply by ten.
  if (magnitude >> 64 == 0 && format.fraction >= 0 && format.fraction <= kLongestNarrowFraction) {
    const auto narrow = static_cast<uint64_t>(magnitude);
    std::array<char, 24 + kLongestNarrowFraction> digits{'-'};
    char* point = std::to_chars(&digits[1], digits.end(), narrow >> format.fraction).ptr;
    return {&digits[negative ? 0 : 1], write_fraction(point, narrow, format.fraction)};
  }
  std::string text = negative ? "-" : "";
  if (format.fraction < 0) {
    text += (BigInt(magnitude) << -format.fraction).str();
  } else {
    text += (BigInt(magnitude) >> format.fraction).str();
    write_fraction(std::back_inserter(text), BigInt(magnitude), format.fraction);
  }
  return text;
}

}  // namespace minfilt
