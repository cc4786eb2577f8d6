#pragma once

#include <string>

#include "tb/run/testbench.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

/// Shows the estimate, and beside it any synthesis.
std::string cost_table(const Costing& costing);

/// The warning names the options that avoid the cliff. The job must have a device.
void warn_of_a_cliff(const Job& job, const Testbench& bench, Warnings& warnings);

}  // namespace minfilt::workbench
