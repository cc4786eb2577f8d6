#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "workbench/mapper/recipes.h"
#include "workbench/network/runner.h"
#include "workbench/options/layers.h"

// Maps a network onto a chip: it finds the fastest pipeline that fits, or the cheapest that is fast enough.
namespace minfilt::workbench {

struct MappingGoal {
  Budget budget;
  Measure measure = Measure::Area;
  std::optional<int64_t> interval;  ///< If it is set, the cheapest design that has it wins.
  std::optional<double> min_sqnr;   ///< Without this and the next, the formats stay as they are.
  std::optional<double> max_accuracy_loss;

  bool has_an_error_budget() const { return min_sqnr || max_accuracy_loss; }
};

struct MappingProblem {
  const Graph& graph;
  Passes* passes;  ///< It is null if there is no input.
  const Settings& settings;
  const std::vector<OwnSettings>& by_layer;
  NetworkRequest request;
  MappingGoal goal;
  uint64_t search_batches = 0;  ///< The search sees only these first ones.
  bool wants_a_front = false;
  std::function<void(size_t designs)> on_progress;
};

/// A whole design that has been built.
struct MappedNetwork {
  std::vector<Choices> choices;
  NetworkOutcome outcome;  ///< It has no figures of any images.
  FixedNetwork network;
  bool meets_the_goal = false;
};

struct Mapping {
  std::optional<MappedNetwork> winner;      ///< If no design meets the goal, it is the nearest.
  std::optional<MappedNetwork> direct;      ///< It is set only if it meets the goal.
  std::optional<int64_t> direct_near_miss;  ///< A faster direct design had this interval, and failed by a few images.
  std::string failure;                      ///< It says why there is not even a nearest design.

  /// The cheapest designs at slower rates. The noise that they may have is the winner's, and they have not been run.
  std::vector<NetworkOutcome> front, direct_front;
  int64_t least_interval = 0;     ///< No design is faster, on a chip of any size.
  int vetoes = 0;                 ///< So many designs passed the search, and then missed the goal on all images.
  bool is_refuted = false;        ///< That happened to all designs of a kind.
  bool is_always_direct = false;  ///< The user has ruled the other algorithms out.
  size_t designs_built = 0;       ///< These are designs of single layers.
};

/// Throws Error.
Mapping map_network(const MappingProblem& problem);

}  // namespace minfilt::workbench
