#pragma once

#include "tb/io/warnings.h"
#include "workbench/network/runner.h"

namespace minfilt::workbench {

/// Warns of overflows, of weights that their format has wiped out, of biased rounding, and of scales that are not kept.
void warn_of_lost_values(const NetworkOutcome& network, Warnings& warnings);

}  // namespace minfilt::workbench
