#include "models/netlist/bound.h"

#include <algorithm>
#include <limits>

#include "models/netlist/extremes.h"
#include "models/numeric/quantizer.h"

namespace minfilt::detail {
namespace {

Interval operator+(Interval a, Interval b) {
  if (a.divisor != b.divisor) {
    const BigInt divisor = lcm(a.divisor, b.divisor);
    for (Interval* each : {&a, &b})
      *each = {each->numerators * BigInt(divisor / each->divisor), each->fraction, divisor};
  }
  if (a.fraction < b.fraction) std::swap(a, b);
  a.numerators += b.numerators * power_of_two(a.fraction - b.fraction);
  return a;
}

Interval operator*(const Interval& a, const Interval& b) {
  return {a.numerators * b.numerators, a.fraction + b.fraction, a.divisor * b.divisor};
}

/// Multiplies the interval by factor * 2^exponent.
Interval scaled(const Interval& interval, const BigInt& factor, int exponent) {
  return {interval.numerators * factor, interval.fraction - exponent, interval.divisor};
}

/// Returns the codes, at `fraction`, that lie between low / denominator and high / denominator.
CodeRange codes_within(const CodeRange& numerators, const BigInt& denominator, int fraction) {
  const CodeRange dividends = numerators * power_of_two(std::max(fraction, 0));
  const BigInt divisor = denominator << std::max(-fraction, 0);
  return {-divide_down(-dividends.low, divisor), divide_down(dividends.high, divisor)};
}

void narrow_to(CodeRange& codes, const CodeRange& limits) {
  codes = {std::max(codes.low, limits.low), std::min(codes.high, limits.high)};
}

/// Returns the range of what rounding adds to a value, in units of its last bit, when `dropped` bits go.
CodeRange rounding_error(Rounding rounding, int dropped) {
  const BigInt almost_one = power_of_two(dropped) - 1;
  const BigInt half = power_of_two(dropped - 1);
  switch (rounding) {
    case Rounding::Trn: return {-almost_one, 0};
    case Rounding::TrnZero: return {-almost_one, almost_one};
    case Rounding::Rnd: return {1 - half, half};
    case Rounding::RndMinInf: return {-half, half - 1};
    case Rounding::RndZero:
    case Rounding::RndInf:
    case Rounding::RndConv: break;
  }
  return {-half, half};
}

}  // namespace

Bound bound_of_sum(const std::vector<ScaledBound>& terms, const CodeRange& samples, const CodeRange& weights) {
  Bound sum{{0, 0}, std::numeric_limits<int>::min(), {}, {}};
  for (const ScaledBound& term : terms) sum.fraction = std::max(sum.fraction, term.bound->fraction - term.exponent);
  std::vector<Polynomial::Summand> summands;
  for (const auto& [bound, factor, exponent] : terms) {
    sum.codes += bound->codes * (factor * power_of_two(sum.fraction - bound->fraction + exponent));
    summands.push_back({&bound->ideal, factor, exponent});
    sum.channels = std::max(sum.channels, bound->channels);
    if (bound->error) sum.error = sum.error.value_or(Interval{}) + scaled(*bound->error, factor, exponent);
  }
  sum.ideal = Polynomial::sum(summands);

  CodeRange numerators = numerator_range(sum.ideal, samples, weights);
  if (sum.channels > 1) numerators = numerators * BigInt(sum.channels);
  const BigInt& denominator = sum.ideal.denominator();
  if (sum.error) {
    const Interval values =
        Interval{numerators, static_cast<int>(lsb(denominator)), odd_part(denominator)} + *sum.error;
    narrow_to(sum.codes, codes_within(values.numerators, values.divisor, sum.fraction - values.fraction));
  } else {
    // The halves of the coefficients cancel in the post-adders, and their fraction bit goes with them.
    const int fraction = std::min(sum.fraction, sum.ideal.fraction_bits());
    sum.codes = codes_within(sum.codes, power_of_two(sum.fraction - fraction), 0);
    sum.fraction = fraction;
    narrow_to(sum.codes, codes_within(numerators, denominator, fraction));
  }
  return sum;
}

Bound bound_of_product(const Bound& data, const Bound& coefficient) {
  Bound product{
      data.codes * coefficient.codes, data.fraction + coefficient.fraction, data.ideal * coefficient.ideal, {}};
  if (data.error || coefficient.error) {
    // With actual values d and c, and errors e and f:  d*c - (d - e)*(c - f) = d*f + e*c - e*f.
    const Interval e = data.error.value_or(Interval{});
    const Interval f = coefficient.error.value_or(Interval{});
    product.error = Interval{data.codes, data.fraction} * f + e * Interval{coefficient.codes, coefficient.fraction} +
                    scaled(e * f, -1, 0);
  }
  return product;
}

Bound bound_of_quotient(const Bound& dividend, int exponent, const BigInt& divisor, int fraction) {
  const CodeRange shifted = dividend.codes * power_of_two(fraction - dividend.fraction + exponent);
  Bound quotient{{divide_down(shifted.low, divisor), divide_down(shifted.high, divisor)},
                 fraction,
                 Polynomial::sum({{&dividend.ideal, 1, exponent}}).over(divisor),
                 {},
                 dividend.channels};
  if (dividend.error) {
    quotient.error = *dividend.error * Interval{{1, 1}, -exponent, divisor} + Interval{{-1, 0}, fraction};
  }
  return quotient;
}

Bound bound_of_fraction(const Bound& dividend, const BigInt& divisor, int guard_bits) {
  const int fraction = dividend.fraction + guard_bits;
  return {{quotient_to_round(dividend.codes.low, divisor, guard_bits),
           quotient_to_round(dividend.codes.high, divisor, guard_bits)},
          fraction,
          dividend.ideal.over(divisor),
          Interval{{-1, 1}, fraction}};
}

Bound bound_of_any(const Format& format) {
  return bound_of_codes(CodeRange::of(format), format.fraction);
}

Bound bound_of_codes(const CodeRange& codes, int fraction) {
  return {codes, fraction, {}, Interval{codes, fraction}};
}

// Every range holds 0, so that of all channels holds each partial sum too.
Bound bound_of_channels(Bound one, int channels) {
  one.codes = one.codes * BigInt(channels);
  if (one.error) one.error = scaled(*one.error, channels, 0);
  one.channels = channels;
  return one;
}

Bound bound_of_passes(const Bound& one, int channels, int parallel, const Format& format, Modes modes) {
  Bound all = bound_of_channels(one, channels);
  const int earlier_passes = (channels - 1) / parallel;
  if (earlier_passes == 0) return all;
  if (const int dropped = all.fraction - format.fraction; dropped > 0) {
    const CodeRange errors = rounding_error(modes.rounding, dropped) * BigInt(earlier_passes);
    all.codes += errors;
    all.error = all.error.value_or(Interval{}) + Interval{errors, all.fraction};
  }
  if (!may_overflow(all, format, modes)) return all;
  const Interval any =
      Interval{CodeRange::of(format), format.fraction} + Interval{one.codes * BigInt(parallel), one.fraction};
  return {any.numerators, any.fraction, {}, any};
}

bool may_overflow(const Bound& bound, const Format& format, Modes modes) {
  const Quantizer<BigInt> quantizer(bound.fraction, format, modes);
  return quantizer.overflows(quantizer.round(bound.codes.low)) ||
         quantizer.overflows(quantizer.round(bound.codes.high));
}

Bound bound_of_conversion(Bound bound, const Format& format, Modes modes) {
  const Quantizer<BigInt> quantizer(bound.fraction, format, modes);
  CodeRange rounded{quantizer.round(bound.codes.low), quantizer.round(bound.codes.high)};
  if (quantizer.overflows(rounded.low) || quantizer.overflows(rounded.high)) {
    // Nothing is left of the ideal value: all that is known is a range.
    CodeRange codes{quantizer.lowest(), quantizer.highest()};
    if (modes.overflow != Overflow::Wrap && modes.overflow != Overflow::WrapSm) narrow_to(codes, rounded);
    return bound_of_codes(codes, format.fraction);
  }
  const int dropped = bound.fraction - format.fraction;
  if (dropped <= 0) return bound;
  bound.error = bound.error.value_or(Interval{}) + Interval{rounding_error(modes.rounding, dropped), bound.fraction};
  bound.codes = std::move(rounded);
  bound.fraction = format.fraction;
  return bound;
}

}  // namespace minfilt::detail
