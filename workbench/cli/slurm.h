#pragma once

#include <optional>
#include <string>

#include "workbench/cli/context.h"
#include "workbench/explore/study.h"

namespace minfilt::workbench {

constexpr size_t kMaxSlurmShards = 10'000;

/// A sweep as a Slurm job array, whose tasks run the user's own command with --slurm-task.
struct SlurmArray {
  size_t asked = 1;            ///< The N of --slurm N.
  size_t shards = 1;           ///< No more than the points.
  std::optional<size_t> task;  ///< If this process is one.
  std::string results;         ///< What the merge writes.

  /// Of the shards, the scripts and the logs.
  std::string folder() const { return results + ".shards"; }
  std::string shard_path(size_t index) const;
};

/// Nothing without --slurm. Throws Error for options that do not go with it.
std::optional<SlurmArray> slurm_array(const Context& context);

/// Submits the array and the merge, and says so. Gives the exit status.
int submit(const SlurmArray& array, const Study& study, Context& context);

/// What Slurm has granted, which may be fewer than it lets a task use.
int cores_of_this_task();

}  // namespace minfilt::workbench
