#include "models/netlist/polynomial.h"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <limits>
#include <tuple>

namespace minfilt::detail {
namespace {

using Term = Polynomial::Term;
using Terms = std::vector<const Term*>;

constexpr size_t kMostEnumerated = 12;

/// Numbers the distinct samples, or weights, of some terms from 0.
class Variables {
 public:
  Variables(const Terms& terms, int Term::*side) : side_(side) {
    for (const Term* term : terms) ids_.push_back(term->*side);
    std::sort(ids_.begin(), ids_.end());
    ids_.erase(std::unique(ids_.begin(), ids_.end()), ids_.end());
  }
  size_t size() const { return ids_.size(); }
  size_t of(const Term* term) const {
    return static_cast<size_t>(std::lower_bound(ids_.begin(), ids_.end(), term->*side_) - ids_.begin());
  }

 private:
  int Term::*side_;
  std::vector<int> ids_;
};

/// Groups that share no sample and no weight, and so reach their extremes independently.
std::vector<Terms> independent_groups(const Terms& terms) {
  const Variables samples(terms, &Term::sample);
  const Variables weights(terms, &Term::weight);
  boost::disjoint_sets_with_storage<> sets(samples.size() + weights.size());
  for (const Term* term : terms) sets.union_set(samples.of(term), samples.size() + weights.of(term));
  std::vector<Terms> groups(samples.size() + weights.size());
  for (const Term* term : terms) groups[sets.find_set(samples.of(term))].push_back(term);
  return groups;
}

/// A bilinear function is extreme at a corner. For each corner of one side, the other side is linear.
CodeRange range_over_corners(const Terms& terms, const Variables& few, const CodeRange& few_range,
                             const Variables& many, const CodeRange& many_range) {
  CodeRange extremes{0, 0};  // Every format holds 0.
  std::vector<BigInt> factors(many.size());
  for (unsigned corner = 0; corner < 1U << few.size(); ++corner) {
    std::fill(factors.begin(), factors.end(), 0);
    for (const Term* term : terms) {
      factors[many.of(term)] += term->factor * ((corner >> few.of(term) & 1) != 0 ? few_range.high : few_range.low);
    }
    CodeRange range{0, 0};
    for (const BigInt& factor : factors) range += many_range * factor;
    extremes = {std::min(extremes.low, range.low), std::max(extremes.high, range.high)};
  }
  return extremes;
}

CodeRange range_of_separate_terms(const Terms& terms, const CodeRange& each) {
  CodeRange range{0, 0};
  for (const Term* term : terms) range += each * term->factor;
  return range;
}

}  // namespace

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
  for (const Summand& summand : summands) {
    const BigInt& denominator = summand.polynomial->denominator_;
    if (denominator != result.denominator_) result.denominator_ = lcm(result.denominator_, denominator);
  }
  std::vector<Term> terms;
  for (const Summand& summand : summands) {
    const BigInt factor = summand.factor * (result.denominator_ / summand.polynomial->denominator_);
    for (const Term& term : summand.polynomial->terms_)
      terms.push_back({term.sample, term.weight, term.factor * factor});
  }
  const auto key = [](const Term& term) { return std::tie(term.sample, term.weight); };
  std::sort(terms.begin(), terms.end(), [&key](const Term& a, const Term& b) { return key(a) < key(b); });
  for (Term& term : terms) {
    if (!result.terms_.empty() && key(result.terms_.back()) == key(term)) {
      result.terms_.back().factor += term.factor;
    } else {
      result.terms_.push_back(std::move(term));
    }
    if (result.terms_.back().factor == 0) result.terms_.pop_back();
  }
  return result;
}

Polynomial operator*(const Polynomial& data, const Polynomial& coefficient) {
  Polynomial result;
  result.denominator_ = data.denominator_ * coefficient.denominator_;
  for (const Term& sample : data.terms_) {
    for (const Term& weight : coefficient.terms_) {
      result.terms_.push_back({sample.sample, weight.weight, sample.factor * weight.factor});
    }
  }
  return result;
}

CodeRange Polynomial::numerator_range(const CodeRange& samples, const CodeRange& weights) const {
  Terms terms;
  for (const Term& term : terms_) terms.push_back(&term);
  if (terms.empty() || terms.front()->weight == kAbsent) return range_of_separate_terms(terms, samples);
  if (terms.front()->sample == kAbsent) return range_of_separate_terms(terms, weights);

  const CodeRange products = samples * weights;
  CodeRange range{0, 0};
  for (const Terms& group : independent_groups(terms)) {
    if (group.size() <= 1) {
      if (!group.empty()) range += products * group.front()->factor;
      continue;
    }
    const Variables its_samples(group, &Term::sample);
    const Variables its_weights(group, &Term::weight);
    if (std::min(its_samples.size(), its_weights.size()) > kMostEnumerated) {
      range += range_of_separate_terms(group, products);
    } else if (its_weights.size() <= its_samples.size()) {
      range += range_over_corners(group, its_weights, weights, its_samples, samples);
    } else {
      range += range_over_corners(group, its_samples, samples, its_weights, weights);
    }
  }
  return range;
}

int Polynomial::fraction_bits() const {
  if (terms_.empty()) return 0;
  int shared_twos = std::numeric_limits<int>::max();
  for (const Term& term : terms_) shared_twos = std::min(shared_twos, static_cast<int>(lsb(abs(term.factor))));
  return static_cast<int>(lsb(denominator_)) - shared_twos;
}

}  // namespace minfilt::detail
