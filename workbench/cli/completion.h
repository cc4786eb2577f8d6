#pragma once

#include <string>
#include <vector>

#include "workbench/workbench.h"

namespace minfilt::workbench {

/// What a shell may offer for the last of some arguments. With none, it offers files.
std::vector<std::string> completions(const std::vector<std::string>& arguments);

}  // namespace minfilt::workbench
