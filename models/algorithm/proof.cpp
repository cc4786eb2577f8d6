#include "models/algorithm/algorithm.h"

#include <algorithm>
#include <map>
#include <string>

#include "models/numeric/error.h"

namespace minfilt::detail {
namespace {

/// A row over one denominator. Integers add far faster than fractions.
struct IntegerRow {
  BigInt denominator;
  std::vector<std::pair<int, BigInt>> entries;

  explicit IntegerRow(const Row& row) : denominator(common_denominator(row)) {
    for (const Entry& entry : row) {
      entries.emplace_back(entry.column,
                           numerator(entry.value) * denominator / boost::multiprecision::denominator(entry.value));
    }
  }
};

/// Returns the samples that a tap's weight multiplies in an output, with their signs, in one direction.
std::map<int, int> partners(const Correlation& correlation, int output, int tap) {
  const int first = output * correlation.stride;
  const int image = correlation.taps - 1 - tap;
  if (correlation.mirror == 0 || tap == image) return {{first + tap, 1}};
  if (tap > image) return {};
  return {{first + tap, 1}, {first + image, correlation.mirror}};
}

/// Both sides are bilinear, so they are equal for all x and w exactly if every term x[s] * w[t] has the same factor.
class Proof {
 public:
  Proof(const Matrix& b, const Matrix& g, const Correlation& across, const Correlation& down)
      : operands_(b.rows.begin(), b.rows.end()),
        coefficients_(g.rows.begin(), g.rows.end()),
        across_(across),
        down_(down),
        factors_(b.columns) {}

  void check_output(int output, Row products) {
    for (Entry& product : products) {
      const BigInt divisor = operands_[product.column].denominator * coefficients_[product.column].denominator;
      if (divisor != 1) product.value /= Rational(divisor);
    }
    const IntegerRow sum(products);
    std::vector<Uses> by_tap(static_cast<size_t>(across_.taps) * down_.taps);
    for (const auto& [product, factor] : sum.entries) {
      for (const auto& [tap, weight] : coefficients_[product].entries)
        by_tap[tap].emplace_back(product, factor * weight);
    }
    for (size_t tap = 0; tap < by_tap.size(); ++tap)
      check_tap(output, static_cast<int>(tap), by_tap[tap], sum.denominator);
  }

 private:
  using Uses = std::vector<std::pair<int, BigInt>>;  ///< The products that use a weight, and its factor in each.

  std::map<int, int> expected_factors(int output, int tap) const {
    std::map<int, int> factors;
    for (const auto& [row, row_sign] : partners(down_, output / across_.outputs, tap / across_.taps)) {
      for (const auto& [column, sign] : partners(across_, output % across_.outputs, tap % across_.taps)) {
        factors[row * across_.samples() + column] = row_sign * sign;
      }
    }
    return factors;
  }

  void check_tap(int output, int tap, const Uses& uses, const BigInt& denominator) {
    std::vector<int> samples;
    for (const auto& [product, factor] : uses) {
      for (const auto& [sample, value] : operands_[product].entries) {
        if (factors_[sample] == 0) samples.push_back(sample);
        factors_[sample] += factor * value;
      }
    }
    std::sort(samples.begin(), samples.end());
    const std::map<int, int> expected = expected_factors(output, tap);
    for (const auto& [sample, factor] : expected) samples.push_back(sample);
    for (const int sample : samples) {
      const auto found = expected.find(sample);
      const int right = found == expected.end() ? 0 : found->second;
      if (factors_[sample] == denominator * right) continue;
      throw Error("the matrices do not compute a correlation: in output y" + std::to_string(output) + ", the term x" +
                  std::to_string(sample) + "*w" + std::to_string(tap) + " has the factor " +
                  (Rational(factors_[sample]) / Rational(denominator)).str() + ", and must have " +
                  std::to_string(right));
    }
    for (const auto& [sample, factor] : expected) factors_[sample] = 0;
  }

  std::vector<IntegerRow> operands_;
  std::vector<IntegerRow> coefficients_;
  Correlation across_;
  Correlation down_;
  std::vector<BigInt> factors_;  ///< Each sample's factor. All are zero between taps.
};

}  // namespace

void prove(const Matrix& b, const Matrix& g, const Matrix& a, const Correlation& across, const Correlation& down) {
  Proof proof(b, g, across, down);
  for (int output = 0; output < a.height(); ++output) proof.check_output(output, a.rows[output]);
}

}  // namespace minfilt::detail
