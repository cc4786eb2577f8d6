#pragma once

#include "tb/search/optimizer.h"

namespace minfilt::tb {

/// The job's design, whose `outcome` is given, less the high bits that this input never reaches, wherever that is
/// cheaper.
Outcome with_tight_ranges(Job job, Outcome outcome, const Question& question, const Workspace& workspace);

}  // namespace minfilt::tb
