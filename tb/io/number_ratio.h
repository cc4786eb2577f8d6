#pragma once

#include "models/numeric/big.h"
#include "tb/io/number.h"

namespace minfilt::tb {

/// The fraction is not reduced, and its denominator is positive.
struct Ratio {
  detail::BigInt numerator;
  detail::BigInt denominator;
};

/// Returns number * 2^extra_twos, for the rare value that machine integers cannot handle.
Ratio to_ratio(const Number& number, int extra_twos);

}  // namespace minfilt::tb
