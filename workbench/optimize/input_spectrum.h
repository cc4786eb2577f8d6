#pragma once

#include "tb/job/job.h"
#include "tb/job/workspace.h"

namespace minfilt::workbench {

/// Returns the bands in which a signal has far less than its mean power, so that an SQNR hardly sees them. There are
/// none if they are only slivers, or if the signal is too short to tell. Throws Error.
std::vector<tb::Band> untried_bands(const tb::Job& job, tb::Workspace& workspace);

}  // namespace minfilt::workbench
