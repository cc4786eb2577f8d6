#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

namespace minfilt::tb {

/// The value of an IEEE 754 number of 16, 32 or 64 bits, from its bit pattern. A double holds each exactly.
inline double float_from_bits(uint64_t pattern, int bits) {
  const auto as = [](auto value, auto same_bits) {
    std::memcpy(&value, &same_bits, sizeof value);
    return value;
  };
  if (bits == 64) return as(0.0, pattern);
  if (bits == 32) return as(0.0F, static_cast<uint32_t>(pattern));
  const int exponent = static_cast<int>(pattern >> 10 & 31);
  const auto mantissa = static_cast<double>(pattern & 1023);
  if (exponent == 31) return std::numeric_limits<double>::infinity();
  const double magnitude = exponent == 0 ? std::ldexp(mantissa, -24) : std::ldexp(mantissa + 1024, exponent - 25);
  return (pattern >> 15 & 1) != 0 ? -magnitude : magnitude;
}

}  // namespace minfilt::tb
