#pragma once

#include <string>

#include "tb/run/testbench.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

/// What `show` and `run` print for people.
std::string describe_design(const Job& job, const Testbench& bench);
std::string describe_run(const Job& job, const Testbench& bench, const Measurements& measured);

}  // namespace minfilt::workbench
