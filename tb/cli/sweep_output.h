#pragma once

#include "tb/cli/context.h"
#include "tb/cli/result_files.h"
#include "tb/explore/sweep.h"

namespace minfilt::tb {

/// What a page needs beyond the points.
struct SweepOrigin {
  JobAt job_at;  ///< It may throw Error.
  bool reports_cost = false;
  std::vector<std::string> commands;
};

/// Writes the table or the JSON, and the files that are asked for. Gives the exit status.
int report_sweep(Sweep sweep, const SweepOrigin& origin, ResultFiles& files, Context& context);

}  // namespace minfilt::tb
