#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "workbench/explore/goal.h"
#include "workbench/explore/outcome.h"
#include "workbench/optimize/space.h"

namespace minfilt::workbench {

struct Problem {
  Job job;  ///< With the user's keys.
  SearchSpace space;
  Measure measure = Measure::Area;
  double min_sqnr = 0;
  bool wants_front = false;
};

/// Every figure is from a simulation of the whole input.
struct Findings {
  Outcome winner;                 ///< If no design meets the budget, the nearest.
  std::optional<Outcome> direct;  ///< Likewise among the direct ones; empty if none can be built.
  std::vector<Outcome> front;     ///< If wanted: others that were tried, each cheap for its family and its accuracy.
  size_t designs_tried = 0;
  size_t excerpt_samples = 0;  ///< That guided the search, if the input is long.
};

/// Finds the cheapest design inside the budget. The result does not depend on the threads. Throws Error.
Findings optimize(Problem problem, Workspace& workspace, const std::function<void(size_t designs)>& on_progress);

}  // namespace minfilt::workbench
