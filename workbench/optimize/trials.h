#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <vector>

#include "workbench/explore/goal.h"
#include "workbench/explore/outcome.h"
#include "workbench/explore/parallel.h"
#include "workbench/optimize/space.h"

namespace minfilt::workbench {

/// What a search keeps of a design that it has simulated.
struct Trial {
  bool is_built = false;
  double sqnr = 0;
  double price = 0;  ///< Orders designs by the goal's measure, and then by area.

  int adders = 0;  ///< The time of a trial goes with them.

  /// The error's power over the signal's. Those of independent roundings add up.
  double noise() const;
};

/// What a search asks of a design.
struct Criterion {
  Measure measure = Measure::Area;
  double min_sqnr = 0;
  bool weighs_sqnr = true;  ///< With a mask alone, `min_sqnr` only stands for that.
};

/// A design that misses its mask counts as missing the SQNR by as much, and more.
Trial trial_of(const Attempt& run, const Criterion& criterion);

/// Inside the budget, the cheaper; outside, the more accurate.
bool is_better(const Trial& one, const Trial& other, double min_sqnr);

struct Move {
  Words words;
  Trial trial;
};

struct Pick {
  Structure structure;
  Move move;
};

/// Simulates the designs of a search, each once, side by side. It refers to the workspace and the threads.
class Trials {
 public:
  using Log = std::map<Words, Trial>;

  /// `on_trial` is called from one thread at a time.
  Trials(Job job, const SearchSpace& space, const Criterion& criterion, const Workspace& workspace, Threads& threads,
         std::function<void()> on_trial);

  /// Threads may call it at once, for different structures.
  std::vector<Trial> run(const Structure& structure, const std::vector<Words>& designs);

  const Job& job() const { return job_; }
  const SearchSpace& space() const { return space_; }
  Measure measure() const { return criterion_.measure; }
  Threads& threads() { return threads_; }
  const Log& log_of(const Structure& structure) { return open_log(structure); }

  /// Every design that was built, cheapest first.
  std::vector<Pick> built() const;

 private:
  Log& open_log(const Structure& structure);

  Job job_;
  SearchSpace space_;
  Criterion criterion_;
  const Workspace& workspace_;
  Threads& threads_;
  std::function<void()> on_trial_;
  std::mutex mutex_;
  std::map<Structure, Log> logs_;
};

}  // namespace minfilt::workbench
