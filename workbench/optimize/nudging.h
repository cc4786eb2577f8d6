#pragma once

#include "workbench/optimize/optimizer.h"

namespace minfilt::workbench {

/// Returns the design with some weights moved by a step, where that keeps the mask with fewer bits or adders.
Finalist with_nudged_weights(Finalist finalist, const Problem& problem, const Workspace& workspace);

}  // namespace minfilt::workbench
