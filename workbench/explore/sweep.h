#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tb/job/job.h"
#include "tb/job/workspace.h"
#include "tb/run/summary.h"
#include "workbench/explore/axis.h"
#include "workbench/explore/goal.h"

namespace minfilt::workbench {

struct Outcome {
  DesignSummary summary;
  Measurements measured;
};

struct Point {
  std::optional<Outcome> outcome;
  std::string failure;  ///< Why there is no outcome.
  bool pareto = false;
};

/// Every `count`th point, from the one numbered `index`.
struct Shard {
  size_t index = 0;
  size_t count = 1;

  size_t point_number(size_t position) const { return index + position * count; }
  size_t size_within(size_t points) const { return (points + count - 1 - index) / count; }
};

struct Sweep {
  std::vector<Axis> axes;
  std::vector<Point> points;  ///< The shard's, in the order of values_at().
  Shard shard = {};
  Goal goal = {};

  std::vector<std::string> values_of(size_t position) const { return values_at(axes, shard.point_number(position)); }
};

using JobAt = std::function<Job(const std::vector<std::string>&)>;

/// How a point comes back from another process.
struct PointCodec {
  std::function<std::string(const Point&)> write;
  std::function<Point(const std::string&)> read;
};

/// The callbacks are called one at a time.
struct SweepPlan {
  Shard shard;
  Goal goal;
  int threads = 1;                      ///< 0 for one on each core.
  std::optional<PointCodec> processes;  ///< In place of threads, for jobs that cannot share a process.
  std::map<size_t, Point> known;        ///< By their numbers. Failures are tried again: their cause may have passed.
  std::function<void(size_t number, const Point&)> on_new_point = [](size_t, const Point&) {};
  std::function<void(size_t done, size_t all, double share)> on_progress = [](size_t, size_t, double) {};
};

size_t points_on(const std::vector<Axis>& axes);

/// Builds and runs a job. An Error becomes the point's failure.
Point run_point(const std::function<Job()>& make_job, Workspace& workspace);

/// For a design that the user has not asked for: on the fast engine and this thread alone, with no gaps, stalls,
/// synthesis or warnings. The workspace's pipes must be copied.
Point run_quietly(Job job, const Workspace& workspace);

/// Reads the stimulus for all points, and throws the first one's failure if none can be built. `paths` may name pipes.
void prepare_sweep(const std::vector<Axis>& axes, const JobAt& job_at, const std::vector<std::string>& paths,
                   Workspace& workspace);

/// Runs `job_at` each point of a prepared sweep, from any thread. A point that cannot be built keeps its reason.
Sweep run_sweep(std::vector<Axis> axes, const JobAt& job_at, Workspace& workspace, SweepPlan plan);

/// Prepares a whole sweep, and runs it on this thread. If no point can be built, this throws the first one's reason.
Sweep run_sweep(std::vector<Axis> axes, const JobAt& job_at, Workspace& workspace);

/// Throws the first point's failure if a whole sweep has nothing else.
void require_an_outcome(const Sweep& sweep);

/// Marks the points that no other beats in both cost per output and SQNR. A device's prices are compared only with its
/// own.
void mark_pareto_front(std::vector<Point>& points, Measure measure);
void mark_pareto_front(std::vector<Point>& points);

/// The axes whose values pose different questions, and are no choices of design: the device, the filter and the signal.
std::vector<size_t> question_axes(const Sweep& sweep);

/// The position of the cheapest point inside the sweep's budget, for each question that has one. Area decides between
/// equals.
std::vector<size_t> cheapest_within_budget(const Sweep& sweep);

}  // namespace minfilt::workbench
