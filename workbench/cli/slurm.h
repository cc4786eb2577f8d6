#pragma once

#include "workbench/api/session.h"

namespace minfilt::workbench {

inline bool uses_slurm(const CommandOptions& options) {
  return options.slurm || options.slurm_options || options.slurm_task;
}

/// Submits a study as a job array, and a job that merges its shards. The array's tasks run the user's own command with
/// --slurm-task, and so come here too. Throws Error.
Result execute_on_slurm(Session& session);

}  // namespace minfilt::workbench
