#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "workbench/explore/goal.h"
#include "workbench/explore/outcome.h"
#include "workbench/optimize/trials.h"

namespace minfilt::workbench {

struct Problem : Criterion {
  Job job;  ///< With the user's keys.
  SearchSpace space;
  bool wants_front = false;
};

/// A design, and the job that gives it.
struct Finalist {
  Job job;
  Outcome outcome;
};

/// Every figure is from a simulation of the whole input.
struct Findings {
  Finalist winner;                   ///< If no design meets the budget, the nearest.
  std::optional<Finalist> direct;    ///< Likewise among the direct ones; empty if none can be built.
  std::optional<Finalist> baseline;  ///< The better of that and the best `symmetric` one.
  std::vector<Outcome> front;        ///< If wanted: others that were tried, each cheap for its family and its accuracy.
  std::vector<Band> untried_bands;   ///< Where the input has next to no power, if no mask makes up for that.
  size_t designs_tried = 0;
  size_t excerpt_samples = 0;  ///< That guided the search, if the input is long.
};

/// Finds the cheapest design inside the budget. The result does not depend on the threads. Throws Error.
Findings optimize(Problem problem, Workspace& workspace, const std::function<void(size_t designs)>& on_progress);

}  // namespace minfilt::workbench
