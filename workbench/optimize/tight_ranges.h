#pragma once

#include "workbench/optimize/optimizer.h"

namespace minfilt::workbench {

/// The design less the high bits that this input never reaches, wherever that is cheaper.
Finalist with_tight_ranges(Finalist finalist, const Problem& problem, const Workspace& workspace);

}  // namespace minfilt::workbench
