#include "tb/search/search.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "tb/search/sizer.h"

namespace minfilt::tb {
namespace {

/// How much dearer than the best a structure may be, and still get a closer look.
constexpr double kWorthRefining = 1.06;
constexpr double kWorthResplitting = 1.02;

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
    for (int round = 0; round < breadth_.split_rounds && trials_.freedom().split; ++round) {
      if (!try_other_splits()) break;
    }
    const double price = leader().best().trial.price;
    for (size_t i = 0; i < std::min(breadth_.refined, sizers_.size()); ++i) {
      if (sizers_[i].best().trial.price <= price * kWorthRefining) sizers_[i].descend(Sizer::Effort::Thorough);
    }
    rank();
    sizers_.front().look_all_around(breadth_.last_look);
  }

 private:
  void rank() {
    std::stable_sort(sizers_.begin(), sizers_.end(), [this](const Sizer& a, const Sizer& b) {
      return is_better(a.best().trial, b.best().trial, min_sqnr_);
    });
  }

  Sizer::Effort first_effort() const { return breadth_.refined > 0 ? Sizer::Effort::Fair : Sizer::Effort::Slight; }

  /// Branch and bound, with a bound that is not quite sure.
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

    std::vector<Sizer> sized;
    std::set<std::string> families;
    double cheapest = std::numeric_limits<double>::infinity();
    for (const auto& [bound, i] : bounds) {
      // Where there is time, every family gets its turn, and a report can show by how much it loses.
      const bool has_a_turn = families.insert(sizers_[i].structure().algorithm).second && breadth_.refined > 1;
      if (!has_a_turn && (sized.size() >= breadth_.sized || bound > cheapest * kWorthResplitting)) continue;
      sized.emplace_back(std::move(sizers_[i])).descend(first_effort());
      cheapest = std::min(cheapest, sized.back().best().trial.price);
    }
    sizers_ = std::move(sized);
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

Pick best_tried(const Trials& trials, double min_sqnr) {
  Pick best;
  for (const auto& [structure, log] : trials.logs()) {
    for (const auto& [words, trial] : log) {
      if (is_better(trial, best.move.trial, min_sqnr)) best = {structure, {words, trial}};
    }
  }
  return best;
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
  const Pick best = best_tried(trials, min_sqnr);
  return best.move.trial.sqnr >= min_sqnr ? best : best_tried(trials, best.move.trial.sqnr - kAsAccurate);
}

}  // namespace minfilt::tb
