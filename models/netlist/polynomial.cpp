#include "models/netlist/polynomial.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace minfilt::detail {

Polynomial Polynomial::single(int sample, int weight, int fraction) {
  Polynomial result;
  result.terms_.push_back({sample, weight, power_of_two(std::max(-fraction, 0))});
  result.denominator_ = power_of_two(std::max(fraction, 0));
  return result;
}

Polynomial Polynomial::sample(int position, int fraction) {
  return single(position, kAbsent, fraction);
}

Polynomial Polynomial::weight(int tap, int fraction) {
  return single(kAbsent, tap, fraction);
}

Polynomial Polynomial::sum(const std::vector<Summand>& summands) {
  Polynomial result;
  int halvings = 0;
  for (const Summand& summand : summands) {
    const BigInt& denominator = summand.polynomial->denominator_;
    if (denominator != result.denominator_) result.denominator_ = lcm(result.denominator_, denominator);
    halvings = std::max(halvings, -summand.exponent);
  }
  // Unbounded numbers are slow to move, so they stay where they are while the terms are sorted.
  struct Source {
    std::pair<int, int> variables;
    const BigInt* own;
    const BigInt* scale;
  };
  std::vector<Source> sources;
  std::vector<BigInt> scales(summands.size());
  BigInt factor = 0;
  for (size_t i = 0; i < summands.size(); ++i) {
    const Polynomial& polynomial = *summands[i].polynomial;
    factor += summands[i].factor * power_of_two(summands[i].exponent + halvings);
    // The digits of one constant stand together.
    if (i + 1 < summands.size() && summands[i + 1].polynomial == &polynomial) continue;
    scales[i] = factor * (result.denominator_ / polynomial.denominator_);
    for (const Term& term : polynomial.terms_)
      sources.push_back({{term.sample, term.weight}, &term.factor, &scales[i]});
    factor = 0;
  }
  result.denominator_ <<= halvings;
  std::stable_sort(sources.begin(), sources.end(),
                   [](const Source& a, const Source& b) { return a.variables < b.variables; });
  for (size_t i = 0; i < sources.size(); ++i) {
    const auto& [variables, own, scale] = sources[i];
    factor += *own * *scale;
    if (factor == 0 || (i + 1 < sources.size() && sources[i + 1].variables == variables)) continue;
    result.terms_.push_back({variables.first, variables.second, std::exchange(factor, 0)});
  }
  return result;
}

Polynomial operator*(const Polynomial& data, const Polynomial& coefficient) {
  Polynomial result;
  result.denominator_ = data.denominator_ * coefficient.denominator_;
  for (const Polynomial::Term& sample : data.terms_) {
    for (const Polynomial::Term& weight : coefficient.terms_) {
      result.terms_.push_back({sample.sample, weight.weight, sample.factor * weight.factor});
    }
  }
  return result;
}

Polynomial Polynomial::over(const BigInt& positive_divisor) const {
  Polynomial result = *this;
  result.denominator_ *= positive_divisor;
  return result;
}

Polynomial Polynomial::earlier_by(int places) const {
  Polynomial result = *this;
  for (Term& term : result.terms_) term.sample -= places;
  return result;
}

int Polynomial::fraction_bits() const {
  if (terms_.empty()) return 0;
  int shared_twos = std::numeric_limits<int>::max();
  for (const Term& term : terms_) shared_twos = std::min(shared_twos, static_cast<int>(lsb(abs(term.factor))));
  return static_cast<int>(lsb(denominator_)) - shared_twos;
}

}  // namespace minfilt::detail
