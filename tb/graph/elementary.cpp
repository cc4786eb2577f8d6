#include "tb/graph/elementary.h"

#include <array>
#include <cmath>

#include "tb/graph/scalars.h"

namespace minfilt::tb::graph::elementary {
namespace {

// The logarithm of 2 in two parts, of which the first can be multiplied by any exponent exactly.
constexpr double kLog2High = 0x1.62e42feep-1;
constexpr double kLog2Low = 0x1.a39ef35793c76p-33;
constexpr double kHalfLog2 = 0.3466;

constexpr int kExpTerms = 13;
constexpr std::array<double, kExpTerms + 1> kInverseFactorials = [] {
  std::array<double, kExpTerms + 1> inverses{1};
  for (int n = 1; n <= kExpTerms; ++n) inverses[n] = inverses[n - 1] / n;
  return inverses;
}();

/// Taylor's series, for magnitudes up to kHalfLog2.
double small_expm1(double x) {
  double sum = 0;
  for (int n = kExpTerms; n > 0; --n) sum = (sum + kInverseFactorials[n]) * x;
  return sum;
}

/// The series of 2 atanh(x / (2 + x)), for 1 + x within a factor of the root of 2 from 1.
double small_log1p(double x) {
  const double ratio = x / (2 + x);
  double sum = 0;
  for (int n = 23; n > 0; n -= 2) sum = sum * (ratio * ratio) + 1.0 / n;
  return 2 * ratio * sum;
}

}  // namespace

double exp(double x) {
  constexpr double kBeyondDoubles = 750;
  if (!(std::abs(x) < kBeyondDoubles)) return x < 0 ? 0 : x * HUGE_VAL;
  const double twos = round_small(x * M_LOG2E);
  return std::ldexp(1 + small_expm1(x - twos * kLog2High - twos * kLog2Low), static_cast<int>(twos));
}

double expm1(double x) {
  return std::abs(x) < kHalfLog2 ? small_expm1(x) : exp(x) - 1;
}

double log(double x) {
  if (x == 0) return -HUGE_VAL;
  if (!(x > 0) || std::isinf(x)) return x > 0 ? x : NAN;
  int twos = 0;
  double fraction = std::frexp(x, &twos);
  if (fraction < M_SQRT1_2) {
    fraction *= 2;
    --twos;
  }
  return twos * kLog2High + (small_log1p(fraction - 1) + twos * kLog2Low);
}

double log1p(double x) {
  return std::abs(x) < 0.25 ? small_log1p(x) : log(1 + x);
}

double pow(double base, double exponent) {
  constexpr double kMostFactors = 64;
  const bool is_whole = exponent == std::floor(exponent);
  if (is_whole && std::abs(exponent) <= kMostFactors) {  // Exact wherever the result can be.
    double product = 1;
    for (auto bits = static_cast<unsigned>(std::abs(exponent)); bits != 0; bits >>= 1, base *= base) {
      if ((bits & 1) != 0) product *= base;
    }
    return exponent < 0 ? 1 / product : product;
  }
  if (base == 1) return 1;
  if (exponent == 0.5) return std::sqrt(base);
  if (base < 0 && !is_whole) return NAN;
  const double magnitude = base == -1 ? 1 : exp(exponent * log(std::abs(base)));
  return base < 0 && std::abs(std::fmod(exponent, 2)) == 1 ? -magnitude : magnitude;
}

double tanh(double x) {
  const double decay = expm1(-2 * std::abs(x));
  return std::copysign(decay / (2 + decay), x);
}

double erf(double x) {
  constexpr double kSaturated = 6;
  if (!(std::abs(x) < kSaturated)) return std::isnan(x) ? x : std::copysign(1, x);
  // This series has terms of one sign, so nothing cancels.
  double sum = 1;
  double term = 1;
  for (int n = 3; term > 0x1p-54 * sum; n += 2) {
    term *= 2 * x * x / n;
    sum += term;
  }
  return std::copysign(std::fmin(1, M_2_SQRTPI * std::abs(x) * exp(-x * x) * sum), x);
}

}  // namespace minfilt::tb::graph::elementary
