#pragma once

#include <string>
#include <vector>

#include "workbench/workbench.h"

namespace minfilt::workbench {

/// A user's options for sbatch, dealt out to the two jobs of a sweep.
struct SbatchOptions {
  std::vector<std::string> of_shards;
  std::vector<std::string> of_merge;
  std::string throttle;           ///< A limit such as "%4", which follows the array's range.
  std::vector<std::string> logs;  ///< What --output and --error name.
};

/// `asked` is the N of --slurm N, and `shards` is less if the sweep has fewer points. No shell sees the text. Throws
/// Error for an option that cannot go with the two jobs.
SbatchOptions read_sbatch_options(const std::string& text, size_t asked, size_t shards);

}  // namespace minfilt::workbench
