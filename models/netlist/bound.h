#pragma once

#include <optional>
#include <vector>

#include "models/netlist/polynomial.h"
#include "models/numeric/big.h"

namespace minfilt::detail {

/// The real numbers between two numerators over divisor * 2^fraction. Rationals would spend most of a design's time on
/// their greatest common divisors.
struct Interval {
  CodeRange numerators = {0, 0};
  int fraction = 0;
  BigInt divisor = 1;
};

/// What is proven about a wire's value, for all samples and weights of their formats. Both of these hold:
///   the value is a multiple of 2^-fraction, and that multiple lies in `codes`;
///   the value is `ideal`, summed over `channels` with samples and weights of their own, plus something in `error`.
struct Bound {
  CodeRange codes;
  int fraction = 0;
  Polynomial ideal;
  std::optional<Interval> error;  ///< It is empty while nothing has been lost.
  int channels = 1;
};

/// A term that stands for bound * factor * 2^exponent.
struct ScaledBound {
  const Bound* bound;
  BigInt factor;
  int exponent = 0;
};

/// `samples` and `weights` are the ranges of the polynomials' variables.
Bound bound_of_sum(const std::vector<ScaledBound>& terms, const CodeRange& samples, const CodeRange& weights);

Bound bound_of_product(const Bound& data, const Bound& coefficient);

/// Bounds the value times 2^exponent over an odd `divisor`, rounded down to `fraction`. If the value has no error, the
/// divisor must divide its codes.
Bound bound_of_quotient(const Bound& dividend, int exponent, const BigInt& divisor, int fraction);

/// Bounds the value over an odd `divisor`, as quotient_to_round() gives it with `guard_bits`.
Bound bound_of_fraction(const Bound& dividend, const BigInt& divisor, int guard_bits);

/// Bounds a wire that may carry any code of the format, whatever the samples and the weights are.
Bound bound_of_any(const Format& format);

/// Bounds a wire of which only the range is known.
Bound bound_of_codes(const CodeRange& codes, int fraction);

/// Bounds the sum of up to `channels` values, each of which is bounded by `one`.
Bound bound_of_channels(Bound one, int channels);

/// Bounds what an accumulator converts in any pass over the channels: that pass's sum plus what it held in `format`.
Bound bound_of_passes(const Bound& one, int channels, int parallel, const Format& format, Modes modes);

/// Returns whether bringing the value to `format` can overflow.
bool may_overflow(const Bound& bound, const Format& format, Modes modes);

Bound bound_of_conversion(Bound bound, const Format& format, Modes modes);

}  // namespace minfilt::detail
