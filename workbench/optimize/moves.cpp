#include "workbench/optimize/moves.h"

#include <algorithm>
#include <numeric>

namespace minfilt::workbench {
namespace {

struct Forecast {
  Words words;
  double price;
  double noise;
};

/// The forecasts are rough, so those just behind the front stay too.
void keep_near_front(std::vector<Forecast>& forecasts, size_t rivals_allowed) {
  std::stable_sort(forecasts.begin(), forecasts.end(), [](const Forecast& a, const Forecast& b) {
    return std::tie(a.price, a.noise) < std::tie(b.price, b.noise);
  });
  std::vector<Forecast> kept;
  std::vector<double> quietest;
  for (const Forecast& forecast : forecasts) {
    const bool repeats = !kept.empty() && kept.back().price == forecast.price && kept.back().noise == forecast.noise;
    const auto place = std::upper_bound(quietest.begin(), quietest.end(), forecast.noise);
    if (repeats || static_cast<size_t>(place - quietest.begin()) > rivals_allowed) continue;
    quietest.insert(place, forecast.noise);
    kept.push_back(forecast);
  }
  forecasts = std::move(kept);
}

}  // namespace

void add_moves(std::vector<Words>& designs, const Words& from, const Group& group, const Options& options,
               int most_knobs) {
  if (most_knobs == 0) return;
  for (auto knob = group.begin(); knob != group.end(); ++knob) {
    for (const Word& word : options[*knob]) {
      if (word == from[*knob]) continue;
      Words moved = from;
      moved[*knob] = word;
      designs.push_back(moved);
      add_moves(designs, moved, Group(knob + 1, group.end()), options, most_knobs - 1);
    }
  }
}

size_t count_moves(const Options& options, int most_knobs) {
  std::vector<size_t> by_knobs_moved(most_knobs + 1);
  by_knobs_moved[0] = 1;
  for (const std::vector<Word>& words : options) {
    for (int moved = most_knobs; moved > 0; --moved) by_knobs_moved[moved] += by_knobs_moved[moved - 1] * words.size();
  }
  return std::accumulate(by_knobs_moved.begin() + 1, by_knobs_moved.end(), size_t{0});
}

std::vector<Words> promising_combinations(const Move& from, const std::vector<std::vector<Move>>& groups,
                                          double min_sqnr, const Trials::Log& tried) {
  const double budget = Trial{true, min_sqnr}.noise();
  const double present = from.trial.noise();
  std::vector<Forecast> combined{{from.words, 0, present}};
  for (const std::vector<Move>& group : groups) {
    std::vector<Forecast> changes{{from.words, 0, 0}};
    for (const auto& [words, trial] : group) {
      // The other groups can give back no more than all of the present noise.
      if (trial.is_built && trial.noise() < present + 2 * budget)
        changes.push_back({words, trial.price - from.trial.price, trial.noise() - present});
    }
    keep_near_front(changes, 2);
    std::vector<Forecast> longer;
    for (const Forecast& earlier : combined) {
      for (const Forecast& change : changes) {
        Forecast& both =
            longer.emplace_back(Forecast{earlier.words, earlier.price + change.price, earlier.noise + change.noise});
        for (size_t knob = 0; knob < kKnobs; ++knob) {
          if (change.words[knob] != from.words[knob]) both.words[knob] = change.words[knob];
        }
      }
    }
    keep_near_front(longer, 12);
    combined = std::move(longer);
  }

  // Roundings are not quite independent, so some that should just miss the budget are tried too.
  constexpr size_t kInABand = 6;
  std::vector<Words> designs;
  for (const double share_of_budget : {0.8, 1.0, 1.05, 1.25}) {
    const size_t end = designs.size() + kInABand;
    for (const Forecast& forecast : combined) {
      if (designs.size() == end || (forecast.price > 0 && present <= budget)) break;
      if (forecast.noise <= share_of_budget * budget && tried.count(forecast.words) == 0 &&
          std::find(designs.begin(), designs.end(), forecast.words) == designs.end())
        designs.push_back(forecast.words);
    }
  }
  return designs;
}

}  // namespace minfilt::workbench
