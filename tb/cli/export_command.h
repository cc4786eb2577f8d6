#pragma once

#include "tb/cli/command_line.h"
#include "tb/job/workspace.h"
#include "tb/report/console.h"

namespace minfilt::tb {

/// `minfilt export`. The settings are the invocation's, merged with its config's. Throws Error.
void export_design(const Invocation& invocation, const Settings& settings, Workspace& workspace, Console& console);

}  // namespace minfilt::tb
