#pragma once

#include "workbench/cli/context.h"
#include "workbench/cli/result_files.h"
#include "workbench/explore/sweep.h"

namespace minfilt::workbench {

/// What a page needs beyond the points.
struct SweepOrigin {
  JobAt job_at;  ///< It may throw Error.
  bool reports_cost = false;
  std::vector<std::string> commands;
};

/// Writes the table or the JSON, and the files that are asked for. Gives the exit status.
int report_sweep(Sweep sweep, const SweepOrigin& origin, ResultFiles& files, Context& context);

}  // namespace minfilt::workbench
