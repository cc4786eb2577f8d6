#include "models/algorithm/signed_digits.h"

#include <algorithm>
#include <stdexcept>

namespace minfilt::detail {

std::vector<SignedDigit> signed_digits(const Rational& constant) {
  const BigInt divisor = denominator(constant);
  if (odd_part(divisor) != 1) throw std::logic_error("an adder's factor must be a fraction over a power of two");
  const bool negative = constant < 0;
  std::vector<SignedDigit> digits;
  int exponent = -static_cast<int>(lsb(divisor));
  for (BigInt rest = abs(numerator(constant)); rest != 0; rest >>= 1, ++exponent) {
    if (!bit_test(rest, 0)) continue;
    // A run of ones is the next power of two, less its lowest one.
    const bool starts_a_run = bit_test(rest, 1);
    digits.push_back({exponent, starts_a_run != negative});
    if (starts_a_run) rest += 1;
  }
  std::reverse(digits.begin(), digits.end());
  return digits;
}

int64_t count_two_input_adders(const std::vector<Matrix>& stages) {
  int64_t adders = 0;
  for (const Matrix& stage : stages) {
    for (const Row& row : stage.rows) {
      bool any_positive = false;
      for (const Entry& entry : row) {
        for (const SignedDigit& digit : signed_digits(entry.value)) {
          any_positive = any_positive || !digit.negative;
          ++adders;
        }
      }
      if (any_positive) --adders;
    }
  }
  return adders;
}

}  // namespace minfilt::detail
