#pragma once

#include "workbench/workbench.h"

namespace minfilt::workbench {

/// Call it before any file is opened. Afterwards no file can take the place of a closed standard stream, an interrupt
/// removes the temporaries, and a closed pipe or a limit on a file's size fails a write in place of killing.
void set_up_process();

}  // namespace minfilt::workbench
