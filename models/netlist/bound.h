#pragma once

#include <optional>
#include <vector>

#include "models/netlist/polynomial.h"
#include "models/numeric/big.h"

namespace minfilt::detail {

/// The real numbers from `low` to `high`.
struct Interval {
  Rational low;
  Rational high;
};

/// What is proven about a wire's value, for all samples and weights of their formats. Both of these hold:
///   the value is a multiple of 2^-fraction, and that multiple lies in `codes`;
///   the value is `ideal` plus something in `error`.
struct Bound {
  CodeRange codes;
  int fraction = 0;
  Polynomial ideal;
  std::optional<Interval> error;  ///< Empty while nothing has been lost.
};

struct ScaledBound {
  const Bound* bound;
  BigInt factor;
};

/// `samples` and `weights` are the ranges of the polynomials' variables.
Bound bound_of_sum(const std::vector<ScaledBound>& terms, const CodeRange& samples, const CodeRange& weights);

Bound bound_of_product(const Bound& data, const Bound& coefficient);

/// Whether bringing the value to `format` can overflow.
bool may_overflow(const Bound& bound, const Format& format, Modes modes);

Bound bound_of_conversion(Bound bound, const Format& format, Modes modes);

}  // namespace minfilt::detail
