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
  explicit Selector(const Knapsack& knapsack) : knapsack_(knapsack), items_(knapsack.items) {
    for (size_t i = 0; i < shares_.size(); ++i) shares_[i] = 1 / knapsack.limits[i];
  }

  Selection select() && {
    const Amounts prices = relax();
    for (const std::vector<Amounts>& own : items_) shortlists_.push_back(shortlist(own, prices));
    for (bool has_improved = true; has_improved;) {
      has_improved = false;
      for (size_t one = 0; one < items_.size(); ++one) has_improved |= exchange(one);
      for (size_t one = 0; one < items_.size(); ++one) {
        for (size_t other = 0; other < one; ++other) has_improved |= exchange(one, other);
      }
    }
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
    for (size_t i = 0; i < total.size(); ++i) {
      const double load = total[i] * shares_[i];
      excess += std::max(load - 1, 0.0) * (i == kNoise ? kWeightOfNoise : 1);
      fullest = std::max(fullest, load);
      sum += load;
    }
    return {excess, knapsack_.minimized || sum == 0 ? total[knapsack_.minimized.value_or(kCost)]
                                                    : fullest + kWeightOfTheOthers * sum};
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

  /// Each layer takes its cheapest item, and a limit that is passed gets dearer. Returns the last prices.
  Amounts relax() {
    constexpr int kRounds = 50;
    constexpr double kCooling = 0.94;
    constexpr double kTieBreak = 1e-3;
    Amounts prices = shares_;
    std::vector<size_t> chosen(items_.size());
    double step = 2;
    for (int round = 0; round < kRounds; ++round, step *= kCooling) {
      for (size_t layer = 0; layer < items_.size(); ++layer) {
        double least = HUGE_VAL;
        for (size_t item = 0; item < items_[layer].size(); ++item) {
          const double price = price_of(items_[layer][item], prices);
          if (price < least) chosen[layer] = item;
          least = std::min(least, price);
        }
      }
      keep_if_better(chosen);
      const Amounts total = total_of(chosen);
      double aim = knapsack_.minimized ? 1 : 0;
      for (size_t i = 0; !knapsack_.minimized && i < total.size(); ++i) aim = std::max(aim, total[i] * shares_[i]);
      for (size_t i = 0; aim > 0 && i < total.size(); ++i)
        prices[i] *= std::exp(step * std::min(total[i] * shares_[i] / aim - 1, 1.0));
      const size_t wanted = knapsack_.minimized.value_or(kCost);
      if (total[wanted] > 0)
        prices[wanted] = (knapsack_.minimized ? 1 : kTieBreak * price_of(total, prices)) / total[wanted];
    }
    return prices;
  }

  /// Lists the cheapest items that no cheaper one beats in all that counts.
  std::vector<size_t> shortlist(const std::vector<Amounts>& own, const Amounts& prices) const {
    const size_t longest = std::max<size_t>(400 / items_.size(), 8);
    std::vector<std::pair<double, size_t>> order;
    order.reserve(own.size());
    for (const Amounts& item : own) order.emplace_back(price_of(item, prices), order.size());
    std::sort(order.begin(), order.end());
    std::vector<size_t> kept;
    for (auto next = order.begin(); next != order.end() && kept.size() < longest; ++next) {
      const auto beats_it = [&](size_t other) {
        for (size_t i = 0; i < shares_.size(); ++i) {
          const bool counts = shares_[i] > 0 || i == knapsack_.minimized;
          if (counts && own[other][i] > own[next->second][i]) return false;
        }
        return true;
      };
      if (std::none_of(kept.begin(), kept.end(), beats_it)) kept.push_back(next->second);
    }
    return kept;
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

  bool exchange(size_t one, size_t other) {
    std::vector<size_t> chosen = best_;
    const Amounts rest = plus(plus(total_of(chosen), items_[one][chosen[one]], -1), items_[other][chosen[other]], -1);
    Rank least = best_rank_;
    for (const size_t first : shortlists_[one]) {
      const Amounts with_first = plus(rest, items_[one][first]);
      for (const size_t second : shortlists_[other]) {
        const Rank rank = rank_of(plus(with_first, items_[other][second]));
        if (rank >= least) continue;
        least = rank;
        chosen[one] = first;
        chosen[other] = second;
      }
    }
    return keep_if_better(chosen);
  }

  const Knapsack& knapsack_;
  const std::vector<std::vector<Amounts>>& items_;
  Amounts shares_{};  ///< The part of each limit that one unit takes.
  std::vector<std::vector<size_t>> shortlists_;
  std::vector<size_t> best_;
  Rank best_rank_;
};

}  // namespace

Selection select_items(const Knapsack& knapsack) {
  return Selector(knapsack).select();
}

}  // namespace minfilt::workbench
