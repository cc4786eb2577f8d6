#pragma once

#include "models/numeric/big.h"
#include "tb/io/number.h"

namespace minfilt::tb {

/// Not reduced. The denominator is positive.
struct Ratio {
  detail::BigInt numerator;
  detail::BigInt denominator;
};

/// number * 2^extra_twos, for the rare value that machine integers cannot handle.
Ratio to_ratio(const Number& number, int extra_twos);

}  // namespace minfilt::tb
