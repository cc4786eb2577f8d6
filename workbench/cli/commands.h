#pragma once

#include <string>
#include <vector>

#include "workbench/workbench.h"

namespace minfilt::workbench {

constexpr int kExitDone = 0;
constexpr int kExitCheckFailed = 1;
constexpr int kExitBadInput = 2;

/// The whole program. `arguments` leaves out its name. Returns the exit status, and throws nothing.
int run_program(const std::vector<std::string>& arguments);

}  // namespace minfilt::workbench
