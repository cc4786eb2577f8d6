#pragma once

#include <vector>

#include "models/algorithm/matrix.h"

namespace minfilt::detail {

/// 2^exponent, or its negative.
struct SignedDigit {
  int exponent = 0;
  bool negative = false;
};

/// The canonical signed digits of a fraction over a power of two, highest first. No sum of powers of two is shorter.
std::vector<SignedDigit> signed_digits(const Rational& constant);

/// The 2-input adders that the stages take, with each constant as shifts and adders.
int64_t count_two_input_adders(const std::vector<Matrix>& stages);

}  // namespace minfilt::detail
