#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <tuple>

#include "models/netlist/adder_network.h"

// This is Hartley's greedy method, from "Subexpression Sharing in Filters Using Canonic Signed Digit Multipliers": take
// out the most frequent pair of terms, and look again.
namespace minfilt::detail {
namespace {

using Sum = AdderNetwork::Sum;
using Term = AdderNetwork::Term;

/// A sum of k terms has k(k - 1)/2 pairs, so the search stops after this many. What it has found by then stays.
constexpr size_t kMostPairsCounted = size_t{1} << 22;

/// Identifies two terms up to a common factor of +-2^k: their values, delays, and relative exponent and sign.
using Pair = std::array<int, 6>;

bool precedes(const Term& a, const Term& b) {
  return std::tie(a.value, a.delay, a.exponent) < std::tie(b.value, b.delay, b.exponent);
}

Pair pair_of(const Term& first, const Term& second) {
  return {first.value,
          first.delay,
          second.value,
          second.delay,
          second.exponent - first.exponent,
          first.negated != second.negated ? 1 : 0};
}

/// Replaces each occurrence of `pair` by `value`, which is the pair, or its negative if `flipped`.
std::vector<Term> with_pair_replaced(std::vector<Term> terms, const Pair& pair, int value, bool flipped) {
  for (size_t i = 0; i < terms.size(); ++i) {
    const Term first = terms[i];
    if (first.value != pair[0]) continue;
    const auto second = std::find_if(terms.begin(), terms.end(), [&](const Term& term) {
      return &term != &terms[i] && pair_of(first, term) == pair;
    });
    if (second == terms.end()) continue;
    terms[i] = {value, first.negated != flipped, first.exponent};
    if (static_cast<size_t>(second - terms.begin()) < i) --i;
    terms.erase(second);
  }
  return terms;
}

class PairSharing {
 public:
  explicit PairSharing(AdderNetwork& network) : network_(network), own_sums_(network.sums.size()) {}

  void run() {
    for (size_t first = 0, end = 0; first < own_sums_; first = end) {
      while (end < own_sums_ && network_.sums[end].stage == network_.sums[first].stage) ++end;
      while (share_most_frequent(first, end)) continue;
    }
    put_parts_first();
  }

 private:
  using Occurrence = std::pair<Pair, size_t>;  ///< A pair, and the sum that holds it.

  std::vector<Occurrence> occurrences(size_t first, size_t end) {
    std::map<std::pair<int, int>, int> readers;
    for (size_t sum = first; sum < end; ++sum) {
      for (const Term& term : network_.sums[sum].terms) ++readers[{term.value, term.delay}];
    }
    std::vector<Occurrence> found;
    for (size_t sum = first; sum < end; ++sum) {
      std::vector<Term> terms;
      for (const Term& term : network_.sums[sum].terms) {
        if (readers[{term.value, term.delay}] > 1) terms.push_back(term);
      }
      pairs_counted_ += terms.size() * terms.size() / 2;
      if (pairs_counted_ > kMostPairsCounted) return {};
      std::sort(terms.begin(), terms.end(), precedes);
      for (size_t i = 0; i < terms.size(); ++i) {
        for (size_t j = i + 1; j < terms.size(); ++j) found.emplace_back(pair_of(terms[i], terms[j]), sum);
      }
    }
    std::sort(found.begin(), found.end());
    return found;
  }

  /// Returns false if no pair saves an adder.
  bool share_most_frequent(size_t first, size_t end) {
    std::map<int, std::vector<std::pair<Pair, std::vector<size_t>>>, std::greater<>> by_count;
    const std::vector<Occurrence> found = occurrences(first, end);
    for (size_t i = 0, next = 0; i < found.size(); i = next) {
      std::vector<size_t> sums;
      for (; next < found.size() && found[next].first == found[i].first; ++next) sums.push_back(found[next].second);
      if (sums.size() > 1) by_count[static_cast<int>(sums.size())].emplace_back(found[i].first, std::move(sums));
    }
    const size_t before = network_.sums.size();
    for (const auto& [count, candidates] : by_count) {
      // A pair that an earlier one has broken up saves less by now, and waits for the next count.
      for (const auto& [pair, sums] : candidates) share(pair, sums, count - 1);
      if (network_.sums.size() > before) return true;
    }
    return false;
  }

  void share(const Pair& pair, std::vector<size_t> sums, int least_saving) {
    sums.erase(std::unique(sums.begin(), sums.end()), sums.end());
    const int value = network_.inputs + static_cast<int>(network_.sums.size());
    for (const bool flipped : {false, true}) {
      const std::vector<Term> part{{pair[0], flipped, 0, pair[1]},
                                   {pair[2], (pair[5] != 0) != flipped, pair[4], pair[3]}};
      int saving = -two_input_adders(part);
      std::vector<std::vector<Term>> changed;
      for (const size_t sum : sums) {
        changed.push_back(with_pair_replaced(network_.sums[sum].terms, pair, value, flipped));
        saving += two_input_adders(network_.sums[sum].terms) - two_input_adders(changed.back());
      }
      if (saving < least_saving) continue;
      for (size_t i = 0; i < sums.size(); ++i) network_.sums[sums[i]].terms = std::move(changed[i]);
      const Sum& reader = network_.sums[sums.front()];
      Sum shared{reader.name + "_c" + std::to_string(network_.sums.size() - own_sums_), reader.stage, part, false};
      network_.sums.push_back(std::move(shared));
      return;
    }
  }

  void put_parts_first() {
    std::vector<size_t> order(network_.sums.size());
    std::iota(order.begin(), order.end(), 0);
    const auto rank = [this](size_t sum) { return std::tuple(network_.sums[sum].stage, sum < own_sums_, sum); };
    std::sort(order.begin(), order.end(), [&rank](size_t a, size_t b) { return rank(a) < rank(b); });
    std::vector<int> new_values(order.size());
    std::vector<Sum> sums;
    for (const size_t sum : order) {
      new_values[sum] = network_.inputs + static_cast<int>(sums.size());
      sums.push_back(std::move(network_.sums[sum]));
    }
    const auto renumber = [&](std::vector<Term>& terms) {
      for (Term& term : terms) {
        if (!network_.is_input(term.value)) term.value = new_values[term.value - network_.inputs];
      }
    };
    for (Sum& sum : sums) renumber(sum.terms);
    renumber(network_.results);
    network_.sums = std::move(sums);
  }

  AdderNetwork& network_;
  size_t own_sums_;  ///< The number of original sums. The shared parts follow them.
  size_t pairs_counted_ = 0;
};

}  // namespace

void share_pairs(AdderNetwork& network) {
  PairSharing(network).run();
}

}  // namespace minfilt::detail
