#include "tb/io/range_statistics.h"

#include <algorithm>
#include <cmath>

#include "tb/io/number_quantizer.h"
#include "tb/io/number_ratio.h"

namespace minfilt::tb {
namespace {

/// Counts the fraction bits that a value needs, if it is a binary fraction at all.
std::optional<int> fraction_bits(const Number& value) {
  const Ratio ratio = to_ratio(value, 0);
  const detail::BigInt denominator = ratio.denominator / gcd(ratio.numerator, ratio.denominator);
  if (lsb(denominator) != msb(denominator)) return std::nullopt;
  return static_cast<int>(lsb(denominator));
}

}  // namespace

void RangeStatistics::extend(Extreme& extreme, const Number& value, long double approximate, int direction) {
  const long double beyond = (approximate - extreme.approximate) * direction;
  const long double tolerance = std::abs(approximate) * 1e-15L;
  if (beyond > tolerance || (beyond >= -tolerance && compare(value, extreme.exact) * direction > 0)) {
    extreme = {value, approximate};
  }
}

void RangeStatistics::add(const Number& value) {
  const long double approximate = value.approximate();
  if (approximate < 0) extend(lowest_, value, approximate, -1);
  if (approximate > 0) extend(highest_, value, approximate, 1);
  if (!all_integers_ && !exact_fraction_) return;
  if (value.is_integer()) return;
  all_integers_ = false;
  const std::optional<int> fraction = find_exact_fraction_ ? fraction_bits(value) : std::nullopt;
  exact_fraction_ = fraction ? std::max(exact_fraction_, fraction) : std::nullopt;
}

size_t RangeStatistics::add(const Doubles& values) {
  if (values.count == 0) return 0;
  double scale = std::ldexp(1.0, exact_fraction_.value_or(0));
  const auto add_double = [&](double value) {
    Number number;
    assign_double(value, number);
    add(number);
    scale = std::ldexp(1.0, exact_fraction_.value_or(0));
  };
  double lowest = 0;
  double highest = 0;
  size_t count = 0;
  for (; count < values.count && std::abs(values[count]) < kLargestMagnitude; ++count) {
    const double value = values[count];
    lowest = std::min(lowest, value);
    highest = std::max(highest, value);
    if (!exact_fraction_) continue;
    // Only a value with more fraction bits than any before it says something new.
    const double scaled = value * scale;
    if (std::abs(scaled) < 0x1p53 && scaled != static_cast<double>(static_cast<int64_t>(scaled))) add_double(value);
  }
  add_double(lowest);
  add_double(highest);
  return count;
}

bool RangeStatistics::overflows(const Format& format, Modes modes) const {
  const NumberQuantizer quantize(format, modes);
  return quantize(lowest_.exact).overflowed || quantize(highest_.exact).overflowed;
}

std::optional<Format> RangeStatistics::placed(int width, bool is_signed, int most_fraction, Modes modes) const {
  const long double peak = std::max(-lowest_.approximate, highest_.approximate);
  const int boldest = peak == 0 ? width - 1 : width - std::ilogb(peak);
  for (int fraction = std::clamp(boldest, -kMaxFraction, most_fraction); fraction >= -kMaxFraction; --fraction) {
    const Format format{width, fraction, is_signed};
    if (!overflows(format, modes)) return format;
  }
  return std::nullopt;
}

std::optional<Format> RangeStatistics::lossless(Modes modes) const {
  if (!exact_fraction_ || *exact_fraction_ > kMaxFraction) return std::nullopt;
  for (int width = 1; width <= kMaxSampleBits; ++width) {
    const Format format{width, *exact_fraction_, true};
    if (!overflows(format, modes)) return format;
  }
  const Format widest{kMaxSampleBits, *exact_fraction_, false};
  if (modes.overflow == Overflow::WrapSm || overflows(widest, modes)) return std::nullopt;
  return widest;
}

}  // namespace minfilt::tb
