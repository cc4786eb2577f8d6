#include "tb/io/number_quantizer.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "tb/io/number_ratio.h"

namespace minfilt::tb {
namespace {

// Two bits behind the point are all that any rounding mode needs: zero, under a half, a half, or over.
constexpr int kQuarterBits = 2;
constexpr int kLongestShift = 60;
constexpr double kLargestScaled = 0x1p40;  ///< This lies beyond every sample format.

constexpr auto kPowersOfFive = [] {
  std::array<uint64_t, 28> powers{1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 5;
  return powers;
}();

long double to_real(const detail::BigInt& value) {
  return value.convert_to<long double>();
}

double to_real(Int128 value) {
  const auto narrow = static_cast<int64_t>(value);
  return narrow == value ? static_cast<double>(narrow) : static_cast<double>(value);
}

/// Returns the code of magnitude / denominator. The residual comes in units of one code.
template <class Int>
Quantized quantize_ratio(bool negative, const Int& magnitude, const Int& denominator,
                         const detail::Quantizer<Int>& from_quarters) {
  const Int whole = denominator == 1 ? magnitude : magnitude / denominator;
  const Int twice_rest = (magnitude - whole * denominator) * 2;
  const Int quarters = whole * 4 + int{twice_rest > 0} + int{twice_rest >= denominator} + int{twice_rest > denominator};
  Quantized result;
  const Int code = from_quarters(negative ? -quarters : quarters, result.overflowed);
  result.code = static_cast<int64_t>(code);
  const Int numerator = negative ? -magnitude : magnitude;
  if (result.overflowed) {
    result.residual = static_cast<double>(to_real(numerator) / to_real(denominator) - to_real(code));
  } else if (twice_rest != 0) {
    result.residual = static_cast<double>(to_real(numerator - code * denominator) / to_real(denominator));
  }
  return result;
}

}  // namespace

NumberQuantizer::NumberQuantizer(const Format& format, Modes modes)
    : format_(format),
      modes_(modes),
      from_quarters_(format.fraction + kQuarterBits, format, modes),
      grid_{std::ldexp(1.0, -format.fraction), 0, modes.rounding,
            std::max(static_cast<double>(from_quarters_.lowest()), -kLargestScaled),
            std::min(static_cast<double>(from_quarters_.highest()), kLargestScaled)} {}

Quantized NumberQuantizer::operator()(const Number& number) const {
  // 10^ten is 5^ten * 2^ten, and the twos join the shift.
  const int shift = number.ten + number.two + format_.fraction;
  const auto fives = static_cast<size_t>(-number.ten);
  Quantized result;
  if (number.long_digits.empty() && fives < kPowersOfFive.size() && std::abs(shift) <= kLongestShift) {
    result = quantize_ratio(number.negative, Int128{number.digits} << std::max(shift, 0),
                            Int128{kPowersOfFive[fives]} << std::max(-shift, 0), from_quarters_);
  } else {
    const Ratio ratio = to_ratio(number, format_.fraction);
    result = quantize_ratio<detail::BigInt>(number.negative, abs(ratio.numerator), ratio.denominator,
                                            {format_.fraction + kQuarterBits, format_, modes_});
  }
  result.residual *= grid_.step;
  return result;
}

size_t NumberQuantizer::operator()(const Doubles& values, int64_t* codes, double* residuals) const {
  if (values.step == 1) return fast::round_to_codes(grid_, values.first, values.count, codes, residuals);
  std::array<double, 64> some;
  for (size_t done = 0; done < values.count; done += some.size()) {
    const size_t count = std::min(values.count - done, some.size());
    for (size_t i = 0; i < count; ++i) some[i] = values[done + i];
    const size_t taken = fast::round_to_codes(grid_, some.data(), count, codes + done, residuals + done);
    if (taken < count) return done + taken;
  }
  return values.count;
}

}  // namespace minfilt::tb
