#pragma once

#include <vector>

#include "models/algorithm/matrix.h"

namespace minfilt::detail {

/// A digit whose value is 2^exponent, or its negative.
struct SignedDigit {
  int exponent = 0;
  bool negative = false;
};

/// Returns the canonical signed digits of n / 2^k, highest first. No sum of powers of two is shorter.
std::vector<SignedDigit> signed_digits(const Rational& constant);

/// Counts the 2-input adders that the stages take when each constant is built from shifts and adders.
int64_t count_two_input_adders(const std::vector<Matrix>& stages);

}  // namespace minfilt::detail
