#pragma once

#include <functional>
#include <optional>
#include <string>

#include "tb/job/job.h"
#include "tb/job/workspace.h"
#include "tb/run/summary.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

/// A design, and what one run of it has shown.
struct Outcome {
  DesignSummary summary;
  Measurements measured;
};

/// An outcome, or the reason why there is none.
struct Attempt {
  std::optional<Outcome> outcome;
  std::string failure = {};
};

/// Builds and runs a job. An Error becomes the attempt's failure.
Attempt attempt(const std::function<Job()>& make_job, Workspace& workspace);

/// Runs a design that the user has not asked for: on the fast engine and this thread alone, with no gaps, stalls,
/// synthesis or warnings. The workspace's pipes must be copied.
Attempt run_quietly(Job job, const Workspace& workspace);

}  // namespace minfilt::workbench
