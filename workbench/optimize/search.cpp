#include "workbench/optimize/search.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

#include "workbench/optimize/sizer.h"

namespace minfilt::workbench {
namespace {

/// How much dearer than the best a structure may be, and still get a closer look.
constexpr double kWorthSizing = 1.12;
constexpr double kWorthRefining = 1.06;
constexpr double kWorthResplitting = 1.02;

constexpr int kManyAdders = 80;

/// Where no design meets the budget, those this near to the most accurate count as nearest, in decibels.
constexpr double kAsAccurate = 0.01;

class Search {
 public:
  Search(Trials& trials, const std::vector<Structure>& structures, double min_sqnr, int widest_weight,
         const Breadth& breadth)
      : trials_(trials), min_sqnr_(min_sqnr), breadth_(breadth), seen_(structures.begin(), structures.end()) {
    for (const Structure& structure : structures) sizers_.emplace_back(trials, structure, min_sqnr, widest_weight);
    trials.threads().for_each(sizers_.size(), [this](size_t i) { sizers_[i].start_wide(); });
    rank();
  }

  const Sizer& leader() const { return sizers_.front(); }

  void narrow_down() {
    size_the_hopeful();
    for (int round = 0; round < breadth_.split_rounds && trials_.space().split; ++round) {
      if (!try_other_splits()) break;
    }
    // Toom-Cook's long blocks have ten times the adders of the direct form, and take as much longer to try.
    const Trial best = leader().best().trial;
    const bool is_slow = best.adders > kManyAdders && leader().structure().algorithm == "toom-cook";
    for (size_t i = 0; i < std::min({breadth_.refined, sizers_.size(), is_slow ? 1 : sizers_.size()}); ++i) {
      if (sizers_[i].best().trial.price <= best.price * kWorthRefining) sizers_[i].descend(Sizer::Effort::Thorough);
    }
    rank();
    if (breadth_.refined > 1 && !is_slow) sizers_.front().try_other_starts();
    sizers_.front().look_all_around(breadth_.last_look / (is_slow ? 10 : 1));
    prefer_minimal();
  }

 private:
  void rank() {
    std::stable_sort(sizers_.begin(), sizers_.end(), [this](const Sizer& a, const Sizer& b) {
      return is_better(a.best().trial, b.best().trial, min_sqnr_);
    });
  }

  /// Toom-Cook's short blocks can be the very same hardware, which is better known by that name.
  void prefer_minimal() {
    Structure same = leader().structure();
    if (!trials_.space().algorithm || std::exchange(same.algorithm, "minimal") != "toom-cook") return;
    Sizer minimal = leader().for_structure(std::move(same));
    if (minimal.meets_budget() && minimal.best().trial.price <= leader().best().trial.price)
      sizers_.front() = std::move(minimal);
  }

  Sizer::Effort first_effort() const { return breadth_.refined > 0 ? Sizer::Effort::Fair : Sizer::Effort::Slight; }

  void size_the_hopeful() {
    // No word length changes the number of multipliers.
    const double fewest = std::floor(leader().best().trial.price);
    const auto is_out = [&](const Sizer& sizer) {
      return !sizer.meets_budget() ||
             (trials_.measure() == Measure::Multipliers && sizer.best().trial.price >= fewest + 1);
    };
    sizers_.erase(std::remove_if(sizers_.begin(), sizers_.end(), is_out), sizers_.end());
    std::vector<std::pair<double, size_t>> bounds(sizers_.size());
    trials_.threads().for_each(sizers_.size(), [&](size_t i) { bounds[i] = {sizers_[i].lowest_price(), i}; });
    std::sort(bounds.begin(), bounds.end());

    std::vector<Sizer> by_bound;
    by_bound.reserve(bounds.size());
    for (const auto& [bound, i] : bounds) by_bound.push_back(std::move(sizers_[i]));
    sizers_ = std::move(by_bound);

    // A first fit tells structures apart better than their bounds do, at a tenth of the trials of a descent.
    narrow_the_field(
        4 * breadth_.sized, [&](size_t i, double cheapest) { return bounds[i].first <= cheapest * kWorthRefining; },
        [](Sizer& sizer) { sizer.fit_the_factors(); });
    const double first_fit = leader().best().trial.price;
    narrow_the_field(
        breadth_.sized, [&](size_t i, double) { return sizers_[i].best().trial.price <= first_fit * kWorthSizing; },
        [this](Sizer& sizer) { sizer.descend(first_effort()); });
  }

  /// Keeps up to `most` structures that have hope against the cheapest so far, in their order, and works on each.
  void narrow_the_field(size_t most, const std::function<bool(size_t, double)>& has_hope,
                        const std::function<void(Sizer&)>& work) {
    std::vector<Sizer> kept;
    std::set<std::string> families;
    double cheapest = std::numeric_limits<double>::infinity();
    for (size_t i = 0; i < sizers_.size(); ++i) {
      // Where there is time, every family gets its turn, and a report can show by how much it loses.
      const bool has_a_turn = families.insert(sizers_[i].structure().algorithm).second && breadth_.refined > 1;
      if (!has_a_turn && (kept.size() >= most || !has_hope(i, cheapest))) continue;
      work(kept.emplace_back(std::move(sizers_[i])));
      cheapest = std::min(cheapest, kept.back().best().trial.price);
    }
    sizers_ = std::move(kept);
    rank();
  }

  /// False if the leader stays.
  bool try_other_splits() {
    constexpr size_t kParents = 3;
    constexpr size_t kChildrenSized = 3;
    const Trial before = leader().best().trial;
    std::vector<std::pair<size_t, Structure>> near;
    for (size_t i = 0; i < std::min(kParents, sizers_.size()); ++i) {
      if (sizers_[i].best().trial.price > before.price * kWorthRefining) break;
      for (Structure& structure : structures_near(sizers_[i].structure())) {
        if (seen_.insert(structure).second) near.emplace_back(i, std::move(structure));
      }
    }
    std::vector<Sizer> children(near.size(), leader());
    trials_.threads().for_each(near.size(),
                               [&](size_t i) { children[i] = sizers_[near[i].first].for_structure(near[i].second); });

    // A decibel is a sixth of a bit, and a bit costs about a tenth of a datapath.
    const auto prospect = [this](const Sizer& sizer) {
      const Trial& trial = sizer.best().trial;
      if (!trial.is_built) return std::numeric_limits<double>::infinity();
      return trial.price * (1 + 0.015 * std::clamp(min_sqnr_ - trial.sqnr, -3.0, 100.0));
    };
    std::stable_sort(children.begin(), children.end(),
                     [&](const Sizer& a, const Sizer& b) { return prospect(a) < prospect(b); });
    for (size_t i = 0; i < children.size(); ++i) {
      if (i < kChildrenSized && prospect(children[i]) <= before.price * kWorthResplitting)
        children[i].descend(first_effort());
      if (children[i].meets_budget()) sizers_.push_back(std::move(children[i]));
    }
    rank();
    return leader().best().trial.price < before.price;
  }

  Trials& trials_;
  double min_sqnr_;
  Breadth breadth_;
  std::set<Structure> seen_;
  std::vector<Sizer> sizers_;
};

const Pick& best_of(const std::vector<Pick>& picks, double min_sqnr) {
  return *std::min_element(picks.begin(), picks.end(), [min_sqnr](const Pick& a, const Pick& b) {
    return is_better(a.move.trial, b.move.trial, min_sqnr);
  });
}

}  // namespace

std::optional<Pick> search(Trials& trials, const std::vector<Structure>& structures, double min_sqnr, int widest_weight,
                           const Breadth& breadth) {
  std::optional<Search> found(std::in_place, trials, structures, min_sqnr, widest_weight, breadth);
  const Trial widest = found->leader().best().trial;
  if (!widest.is_built) return std::nullopt;
  if (found->leader().meets_budget()) {
    found->narrow_down();
    return Pick{found->leader().structure(), found->leader().best()};
  }
  found.emplace(trials, structures, widest.sqnr - kAsAccurate, widest_weight, breadth);
  if (found->leader().meets_budget()) found->narrow_down();
  // A rounding can happen to undo a little of another's error, so a narrower design may yet have met the budget.
  const std::vector<Pick> picks = trials.built();
  const Pick& best = best_of(picks, min_sqnr);
  return best.move.trial.sqnr >= min_sqnr ? best : best_of(picks, best.move.trial.sqnr - kAsAccurate);
}

}  // namespace minfilt::workbench
