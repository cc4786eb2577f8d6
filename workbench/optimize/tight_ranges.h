#pragma once

#include "workbench/optimize/optimizer.h"

namespace minfilt::workbench {

/// The job's design, whose `outcome` is given, less the high bits that this input never reaches, wherever that is
/// cheaper.
Outcome with_tight_ranges(Job job, Outcome outcome, const Problem& problem, const Workspace& workspace);

}  // namespace minfilt::workbench
