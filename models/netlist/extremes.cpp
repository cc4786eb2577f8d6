#include "models/netlist/extremes.h"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <optional>
#include <random>
#include <tuple>

namespace minfilt::detail {
namespace {

using Monomial = Polynomial::Term;
using Terms = std::vector<const Monomial*>;
using Side = int Monomial::*;

constexpr size_t kMostEnumerated = 12;

Side other_side(Side side) {
  return side == &Monomial::sample ? &Monomial::weight : &Monomial::sample;
}

/// Numbers the distinct samples, or weights, of some terms from 0.
class Variables {
 public:
  Variables(const Terms& terms, Side side) : side_(side) {
    for (const Monomial* term : terms) ids_.push_back(term->*side);
    std::sort(ids_.begin(), ids_.end());
    ids_.erase(std::unique(ids_.begin(), ids_.end()), ids_.end());
  }
  size_t size() const { return ids_.size(); }
  int id(size_t number) const { return ids_[number]; }
  size_t of(const Monomial* term) const {
    return static_cast<size_t>(std::lower_bound(ids_.begin(), ids_.end(), term->*side_) - ids_.begin());
  }

 private:
  Side side_;
  std::vector<int> ids_;
};

Terms terms_of(const Polynomial& polynomial) {
  Terms terms;
  for (const Monomial& term : polynomial.terms()) terms.push_back(&term);
  return terms;
}

/// Splits the terms into groups that share no sample and no weight, and so reach their extremes independently.
std::vector<Terms> independent_groups(const Terms& terms) {
  const Variables samples(terms, &Monomial::sample);
  const Variables weights(terms, &Monomial::weight);
  boost::disjoint_sets_with_storage<> sets(samples.size() + weights.size());
  for (const Monomial* term : terms) sets.union_set(samples.of(term), samples.size() + weights.of(term));
  std::vector<Terms> groups(samples.size() + weights.size());
  for (const Monomial* term : terms) groups[sets.find_set(samples.of(term))].push_back(term);
  groups.erase(std::remove(groups.begin(), groups.end(), Terms{}), groups.end());
  return groups;
}

/// A bilinear function is extreme at a corner. For each corner of one side, the other side is linear.
class CornerSearch {
 public:
  CornerSearch(const Terms& terms, const CodeRange& samples, const CodeRange& weights)
      : few_(terms, &Monomial::weight), many_(terms, &Monomial::sample), few_range_(weights), many_range_(samples) {
    if (few_.size() > many_.size()) {
      std::swap(few_, many_);
      std::swap(few_range_, many_range_);
      side_ = &Monomial::sample;
    }
    if (!is_exact()) return;
    BigInt total = 0;
    for (const Monomial* term : terms) total += abs(term->factor);
    if (signed_bits(total) + 2 * (kMaxSampleBits + 1) < kMaxWireBits) {
      search<Int128>(terms);
    } else {
      search<BigInt>(terms);
    }
  }

  bool is_exact() const { return few_.size() <= kMostEnumerated; }
  const CodeRange& range() const { return range_; }

  /// These return the side that was enumerated, and its codes at an extreme.
  Side side() const { return side_; }
  Assignment corner(bool greatest) const {
    Assignment codes;
    const unsigned bits = greatest ? high_corner_ : low_corner_;
    for (size_t i = 0; i < few_.size(); ++i) {
      codes[few_.id(i)] = ((bits >> i & 1) != 0 ? few_range_.high : few_range_.low).convert_to<int64_t>();
    }
    return codes;
  }

 private:
  /// Visits the corners in the order of a Gray code, so that each step moves one variable.
  template <class Int>
  void search(const Terms& terms) {
    std::vector<Int> factors(many_.size());
    std::vector<std::vector<std::pair<size_t, Int>>> steps(few_.size());
    for (const Monomial* term : terms) {
      factors[many_.of(term)] += narrowed<Int>(term->factor * few_range_.low);
      steps[few_.of(term)].emplace_back(many_.of(term),
                                        narrowed<Int>(term->factor * (few_range_.high - few_range_.low)));
    }
    const Int lowest = narrowed<Int>(many_range_.low);
    const Int highest = narrowed<Int>(many_range_.high);
    Int least = 1;  // Every format holds 0, so some corner beats these two.
    Int greatest = -1;
    unsigned corner = 0;
    for (unsigned next = 1;; ++next) {
      Int positive = 0;
      Int negative = 0;
      for (const Int& factor : factors) (factor > 0 ? positive : negative) += factor;
      if (const Int low = positive * lowest + negative * highest; low < least)
        std::tie(least, low_corner_) = std::tie(low, corner);
      if (const Int high = positive * highest + negative * lowest; high > greatest)
        std::tie(greatest, high_corner_) = std::tie(high, corner);
      if (next == 1U << few_.size()) break;
      const int moved = __builtin_ctz(next);
      corner ^= 1U << moved;
      const bool rises = (corner >> moved & 1) != 0;
      for (const auto& [variable, step] : steps[moved]) factors[variable] += rises ? step : -step;
    }
    range_ = {BigInt(least), BigInt(greatest)};
  }

  template <class Int>
  static Int narrowed(const BigInt& value) {
    if constexpr (std::is_same_v<Int, BigInt>) {
      return value;
    } else {
      return to_code(value);
    }
  }

  Side side_ = &Monomial::weight;
  Variables few_;
  Variables many_;
  CodeRange few_range_;
  CodeRange many_range_;
  CodeRange range_;
  unsigned low_corner_ = 0;
  unsigned high_corner_ = 0;
};

CodeRange range_of_separate_terms(const Terms& terms, const CodeRange& each) {
  CodeRange range{0, 0};
  for (const Monomial* term : terms) range += each * term->factor;
  return range;
}

struct BestResponse {
  Assignment codes;
  BigInt reach;  ///< The numerator, negated if the least was sought.
};

/// Finds the best codes for one side, given the other side's. A term that lacks the other side has it as 1.
BestResponse best_response(const Terms& terms, Side side, const CodeRange& range, const Assignment& given,
                           bool greatest) {
  std::map<int, BigInt> factors;
  for (const Monomial* term : terms) {
    const int partner = term->*other_side(side);
    const auto code = given.find(partner);
    if (partner == Polynomial::kAbsent || code != given.end()) {
      factors[term->*side] += code == given.end() ? term->factor : term->factor * code->second;
    }
  }
  BestResponse response;
  for (const auto& [variable, factor] : factors) {
    if (factor == 0) continue;
    const BigInt& code = (factor > 0) == greatest ? range.high : range.low;
    response.codes[variable] = code.convert_to<int64_t>();
    response.reach += greatest ? factor * code : -factor * code;
  }
  return response;
}

/// Optimises the samples and the weights in turn, from a few first guesses.
Assignment searched_weights(const Terms& terms, const CodeRange& samples, const CodeRange& weights, bool greatest) {
  constexpr int kGuesses = 8;
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): every run must find the same.
  BestResponse best;
  for (int guess = 0; guess < kGuesses; ++guess) {
    BestResponse response{{}, -1};
    for (const Monomial* term : terms) {
      const bool is_high = guess < 2 ? guess == 1 : random() % 2 == 1;
      response.codes[term->weight] = (is_high ? weights.high : weights.low).convert_to<int64_t>();
    }
    for (BigInt reached = -2; response.reach > reached;) {
      reached = response.reach;
      const Assignment window = best_response(terms, &Monomial::sample, samples, response.codes, greatest).codes;
      response = best_response(terms, &Monomial::weight, weights, window, greatest);
    }
    if (response.reach > best.reach) best = std::move(response);
  }
  return best.codes;
}

}  // namespace

CodeRange numerator_range(const Polynomial& polynomial, const CodeRange& samples, const CodeRange& weights) {
  const Terms terms = terms_of(polynomial);
  if (terms.empty() || terms.front()->weight == Polynomial::kAbsent) return range_of_separate_terms(terms, samples);
  if (terms.front()->sample == Polynomial::kAbsent) return range_of_separate_terms(terms, weights);

  const CodeRange products = samples * weights;
  CodeRange range{0, 0};
  for (const Terms& group : independent_groups(terms)) {
    std::optional<CornerSearch> search;
    if (group.size() > 1) search.emplace(group, samples, weights);
    range += search && search->is_exact() ? search->range() : range_of_separate_terms(group, products);
  }
  return range;
}

Assignment extreme_weights(const Polynomial& polynomial, const CodeRange& samples, const CodeRange& weights,
                           bool greatest) {
  const Terms terms = terms_of(polynomial);
  if (terms.empty() || terms.front()->weight == Polynomial::kAbsent) return {};
  if (terms.front()->sample == Polynomial::kAbsent)
    return best_response(terms, &Monomial::weight, weights, {}, greatest).codes;

  Assignment codes;
  for (const Terms& group : independent_groups(terms)) {
    const CornerSearch search(group, samples, weights);
    if (!search.is_exact()) {
      codes.merge(searched_weights(group, samples, weights, greatest));
    } else if (search.side() == &Monomial::weight) {
      codes.merge(search.corner(greatest));
    } else {
      codes.merge(best_response(group, &Monomial::weight, weights, search.corner(greatest), greatest).codes);
    }
  }
  return codes;
}

Assignment extreme_samples(const Polynomial& polynomial, const CodeRange& samples, const Assignment& weights,
                           bool greatest) {
  Assignment codes = best_response(terms_of(polynomial), &Monomial::sample, samples, weights, greatest).codes;
  codes.erase(Polynomial::kAbsent);
  return codes;
}

}  // namespace minfilt::detail
