#include <array>
#include <charconv>

#include "models/numeric/big.h"
#include "models/numeric/format.h"

namespace minfilt {
namespace {

using detail::BigInt;

/// Each fraction bit gives one digit: multiply by ten, and take what passes the binary point.
template <class Unsigned>
void append_fraction(std::string& text, Unsigned rest, int fraction) {
  const Unsigned mask = (Unsigned(1) << fraction) - 1;
  rest &= mask;
  if (rest != 0) text += '.';
  while (rest != 0) {
    rest *= 10;
    text += static_cast<char>('0' + static_cast<int>(rest >> fraction));
    rest &= mask;
  }
}

}  // namespace

std::string to_decimal(Int128 code, const Format& format) {
  const bool negative = format.is_signed && code < 0;
  const UInt128 magnitude = negative ? -static_cast<UInt128>(code) : static_cast<UInt128>(code);
  std::string text = negative ? "-" : "";

  constexpr int kLongestNarrowFraction = 60;  // Leaves room to multiply by ten.
  if (magnitude >> 64 == 0 && format.fraction >= 0 && format.fraction <= kLongestNarrowFraction) {
    const auto narrow = static_cast<uint64_t>(magnitude);
    std::array<char, 20> digits{};
    text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), narrow >> format.fraction).ptr);
    append_fraction(text, narrow, format.fraction);
  } else if (format.fraction < 0) {
    text += (BigInt(magnitude) << -format.fraction).str();
  } else {
    text += (BigInt(magnitude) >> format.fraction).str();
    append_fraction(text, BigInt(magnitude), format.fraction);
  }
  return text;
}

}  // namespace minfilt
