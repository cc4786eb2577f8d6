#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

namespace minfilt::tb {

/// Stands in for C++20's std::bit_cast.
template <class To, class From>
To bit_cast(const From& from) {
  static_assert(sizeof(To) == sizeof(From));
  To to{};
  std::memcpy(&to, &from, sizeof to);
  return to;
}

/// Decodes an IEEE 754 number of 16, 32 or 64 bits. A double holds each exactly.
inline double float_from_bits(uint64_t pattern, int bits) {
  if (bits == 64) return bit_cast<double>(pattern);
  if (bits == 32) return bit_cast<float>(static_cast<uint32_t>(pattern));
  const int exponent = static_cast<int>(pattern >> 10 & 31);
  const auto mantissa = static_cast<double>(pattern & 1023);
  if (exponent == 31) return std::numeric_limits<double>::infinity();
  const double magnitude = exponent == 0 ? std::ldexp(mantissa, -24) : std::ldexp(mantissa + 1024, exponent - 25);
  return (pattern >> 15 & 1) != 0 ? -magnitude : magnitude;
}

}  // namespace minfilt::tb
