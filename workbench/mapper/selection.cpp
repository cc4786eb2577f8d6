#include "workbench/mapper/selection.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace minfilt::workbench {
namespace {

Amounts plus(Amounts sum, const Amounts& other, double factor = 1) {
  for (size_t i = 0; i < sum.size(); ++i) sum[i] += factor * other[i];
  return sum;
}

double price_of(const Amounts& item, const Amounts& prices) {
  return std::inner_product(item.begin(), item.end(), prices.begin(), 0.0);
}

class Selector {
 public:
  explicit Selector(const Knapsack& knapsack) : knapsack_(knapsack), wanted_(knapsack.minimized.value_or(kCost)) {
    for (size_t i = 0; i < shares_.size(); ++i) {
      shares_[i] = 1 / knapsack.limits[i];
      if (shares_[i] > 0 || i == knapsack.minimized) counted_.push_back(i);
    }
    if (counted_.empty()) counted_.push_back(kCost);
  }

  Selection select() && {
    // The cost orders the items that are alike in all that counts.
    constexpr double kTieBreak = 1e-6;
    for (const std::vector<Amounts>& own : knapsack_.items) {
      Amounts prices = shares_;
      if (own.front()[wanted_] > 0) prices[wanted_] += (knapsack_.minimized ? 1 : kTieBreak) / own.front()[wanted_];
      std::vector<Amounts>& kept = items_.emplace_back();
      for (const size_t item : places_.emplace_back(unbeaten(own, prices, own.size()))) kept.push_back(own[item]);
    }
    const Amounts prices = relax();
    // The coarse beam reaches further, and the fine one fills the limits better.
    for (const double resolution : {0.012, 0.003}) extend_layer_by_layer(prices, resolution);
    for (bool has_improved = true; has_improved;) {
      has_improved = false;
      for (size_t layer = 0; layer < items_.size(); ++layer) has_improved |= exchange(layer);
    }
    for (size_t layer = 0; layer < items_.size(); ++layer) best_[layer] = places_[layer][best_[layer]];
    return {best_, best_rank_.first == 0};
  }

 private:
  /// The excess over the limits counts first, and that of the noise most: a refusal should name a resource.
  using Rank = std::pair<double, double>;

  Rank rank_of(const Amounts& total) const {
    constexpr double kWeightOfNoise = 100;
    constexpr double kWeightOfTheOthers = 0.05;
    double excess = 0;
    double fullest = 0;
    double sum = 0;
    for (const size_t i : counted_) {
      const double load = total[i] * shares_[i];
      excess += std::max(load - 1, 0.0) * (i == kNoise ? kWeightOfNoise : 1);
      fullest = std::max(fullest, load);
      sum += load;
    }
    return {excess, knapsack_.minimized || sum == 0 ? total[wanted_] : fullest + kWeightOfTheOthers * sum};
  }

  Amounts total_of(const std::vector<size_t>& chosen) const {
    Amounts total = knapsack_.packed;
    for (size_t layer = 0; layer < chosen.size(); ++layer) total = plus(total, items_[layer][chosen[layer]]);
    return total;
  }

  bool keep_if_better(const std::vector<size_t>& chosen) {
    const Rank rank = rank_of(total_of(chosen));
    if (!best_.empty() && rank >= best_rank_) return false;
    best_ = chosen;
    best_rank_ = rank;
    return true;
  }

  /// Lists the cheapest candidates. It leaves one out if a cheaper one takes no more of anything, but for the slack.
  std::vector<size_t> unbeaten(const std::vector<Amounts>& candidates, const Amounts& prices, size_t most,
                               const Amounts& slack = {}) const {
    std::vector<std::pair<double, size_t>> order;
    order.reserve(candidates.size());
    for (const Amounts& each : candidates) order.emplace_back(price_of(each, prices), order.size());
    std::sort(order.begin(), order.end());
    std::vector<size_t> kept;
    for (auto next = order.begin(); next != order.end() && kept.size() < most; ++next) {
      const auto beats_it = [&, &it = candidates[next->second]](size_t other) {
        return std::all_of(counted_.begin(), counted_.end(),
                           [&](size_t i) { return candidates[other][i] <= it[i] + slack[i]; });
      };
      if (std::none_of(kept.begin(), kept.end(), beats_it)) kept.push_back(next->second);
    }
    return kept;
  }

  std::vector<size_t> cheapest_at(const Amounts& prices) const {
    std::vector<size_t> chosen(items_.size());
    for (size_t layer = 0; layer < items_.size(); ++layer) {
      double least = HUGE_VAL;
      for (size_t item = 0; item < items_[layer].size(); ++item) {
        const double price = price_of(items_[layer][item], prices);
        if (price < least) chosen[layer] = item;
        least = std::min(least, price);
      }
    }
    return chosen;
  }

  /// Each layer takes its cheapest item, and a limit that is fuller than the others gets dearer. What is minimised
  /// gets dearer while the limits have room. Returns the last prices.
  Amounts relax() {
    constexpr int kRounds = 200;
    constexpr double kCooling = 0.977;
    Amounts shares = shares_;
    shares[wanted_] = 0;
    Amounts prices = shares_;
    double step = 2;
    for (int round = 0; round < kRounds; ++round, step *= kCooling) {
      const std::vector<size_t> chosen = cheapest_at(prices);
      keep_if_better(chosen);
      const Amounts total = total_of(chosen);
      double paid = 0;
      double worth = 0;
      for (size_t i = 0; i < shares.size(); ++i) {
        if (shares[i] == 0) continue;
        paid += prices[i] * total[i];
        worth += prices[i] / shares[i];
      }
      const double mean_load = paid > 0 ? paid / worth : 1;
      for (size_t i = 0; i < shares.size(); ++i) {
        if (shares[i] > 0) prices[i] *= std::exp(step * std::min(total[i] * shares[i] / mean_load - 1, 1.0)) / worth;
      }
      if (round == 0 && knapsack_.minimized) prices[wanted_] = total[wanted_] > 0 ? 1 / total[wanted_] : 1;
      prices[wanted_] *= std::exp(step * std::max(1 - mean_load, -1.0));
    }
    return prices;
  }

  /// This is a beam search, because blocks come in large lumps: a better selection often differs in three layers.
  /// Sums that differ by less than `resolution` of the whole price count as one, or near twins would fill the beam.
  void extend_layer_by_layer(const Amounts& prices, double resolution) {
    constexpr size_t kItems = 40;
    constexpr size_t kBeam = 300;
    Amounts slack{};
    const double least_difference = resolution * price_of(total_of(best_), prices);
    for (const size_t i : counted_) slack[i] = prices[i] > 0 ? least_difference / prices[i] : 0;
    std::vector<Amounts> sums{knapsack_.packed};
    std::vector<std::vector<size_t>> paths(1);
    for (const std::vector<Amounts>& own : items_) {
      const std::vector<size_t> items = unbeaten(own, prices, kItems);
      std::vector<Amounts> longer;
      longer.reserve(sums.size() * items.size());
      for (const Amounts& sum : sums) {
        for (const size_t item : items) longer.push_back(plus(sum, own[item]));
      }
      const auto is_better = [this](const Amounts& one, const Amounts& other) { return rank_of(one) < rank_of(other); };
      const std::vector<size_t> kept =
          &own != &items_.back()
              ? unbeaten(longer, prices, kBeam, longer.size() > kBeam ? slack : Amounts{})
              : std::vector<size_t>(1, std::min_element(longer.begin(), longer.end(), is_better) - longer.begin());
      std::vector<std::vector<size_t>> longer_paths;
      sums.clear();
      for (const size_t index : kept) {
        sums.push_back(longer[index]);
        longer_paths.emplace_back(paths[index / items.size()]).push_back(items[index % items.size()]);
      }
      paths = std::move(longer_paths);
    }
    keep_if_better(paths.front());
  }

  bool exchange(size_t layer) {
    std::vector<size_t> chosen = best_;
    const Amounts rest = plus(total_of(chosen), items_[layer][chosen[layer]], -1);
    Rank least = best_rank_;
    for (size_t item = 0; item < items_[layer].size(); ++item) {
      const Rank rank = rank_of(plus(rest, items_[layer][item]));
      if (rank < least) chosen[layer] = item;
      least = std::min(least, rank);
    }
    return keep_if_better(chosen);
  }

  const Knapsack& knapsack_;
  size_t wanted_;
  Amounts shares_{};                         ///< The part of each limit that one unit takes.
  std::vector<size_t> counted_;              ///< These amounts are limited or minimised.
  std::vector<std::vector<Amounts>> items_;  ///< Each layer's unbeaten ones.
  std::vector<std::vector<size_t>> places_;  ///< Where those are in the knapsack.
  std::vector<size_t> best_;
  Rank best_rank_;
};

}  // namespace

Selection select_items(const Knapsack& knapsack) {
  return Selector(knapsack).select();
}

}  // namespace minfilt::workbench
