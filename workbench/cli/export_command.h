#pragma once

#include "tb/job/workspace.h"
#include "workbench/cli/command_line.h"
#include "workbench/render/console.h"

namespace minfilt::workbench {

/// `minfilt export`. The settings are the invocation's, merged with its config's. Throws Error.
void export_design(const Invocation& invocation, const Settings& settings, Workspace& workspace, Console& console);

}  // namespace minfilt::workbench
