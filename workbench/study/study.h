#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "tb/job/workspace.h"
#include "workbench/study/definition.h"
#include "workbench/study/record.h"

namespace minfilt::workbench {

struct Point {
  Record record;
  bool pareto = false;
};

/// A record for each combination of some options' values: a sweep of a filter, or of a network.
struct Study : StudyDefinition {
  Shard shard = {};
  std::vector<Point> points = {};  ///< The shard's points, in the order of values_at().

  std::vector<std::string> values_of(size_t position) const { return values_at(axes, shard.point_number(position)); }

  /// Gives a record with no figures if no point is built.
  const Record& first_built() const;
  double seconds() const;
  bool has_a_mask() const { return has("response.meets_mask"); }
  bool has_a_budget() const { return goal.min_sqnr || has_a_mask(); }
  bool shows_cost() const { return (reports_cost || depends_on_device(goal.measure)) && first_built().is_built(); }

  // These ask whether any point, or any layer of one, has a figure or meets a condition.
  bool has(std::string_view key) const;
  bool any(const std::function<bool(const Record&)>& holds) const;
};

/// How a study gets its records. The callbacks that begin with `on` are called one at a time.
struct StudyPlan {
  /// Gives a record for the axes' values at each of some points, and may take `threads` for it. The workspace is the
  /// calling thread's own.
  std::function<std::vector<Record>(const std::vector<std::vector<std::string>>& points, Workspace&, int threads)> run;
  size_t points_at_once = 1;
  int threads = 1;     ///< The calls of `run` that go side by side; 0 for one on each core.
  bool forks = false;  ///< Processes take the place of the threads, for jobs that cannot share one.

  std::map<size_t, Record> known;  ///< By their numbers. Failures are tried again: their cause may have passed.
  std::function<void(size_t number, const Record&)> on_new_point = [](size_t, const Record&) {};
  std::function<void(size_t done, size_t all, double share)> on_progress = [](size_t, size_t, double) {};
};

/// Fills in the points of the study's shard, and marks its front. The workspace's pipes must be copied.
void run_study(Study& study, StudyPlan plan, Workspace& workspace);

/// Marks the points that no other beats. Filters compete in cost per output and SQNR. Networks compete in area, DSP
/// blocks, cycles and quality, since they can trade any for another. A device's prices compete only with its own.
void mark_pareto_front(std::vector<Point>& points, Measure measure);

/// A network's quality is its share of right answers, or else its output's SQNR, or else 0.
double quality_of(const Record& network);

/// Finds the axes whose values pose different questions, and are no choices of design: the device, the filter and the
/// signal.
std::vector<size_t> question_axes(const Study& study);

/// Finds the cheapest point inside the study's budget, for each question that has one. Area decides between equals.
std::vector<size_t> cheapest_within_budget(const Study& study);

}  // namespace minfilt::workbench
