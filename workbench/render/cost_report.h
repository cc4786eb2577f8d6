#pragma once

#include <string>

#include "tb/run/testbench.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

/// The estimate, and beside it any synthesis.
std::string cost_table(const Costing& costing);

/// With the options that avoid it. The job must have a device.
void warn_of_a_cliff(const Job& job, const Testbench& bench, Warnings& warnings);

}  // namespace minfilt::workbench
