#pragma once

#include <string_view>

#include "workbench/workbench.h"

// Files that are compiled in, so that a page needs nothing beside it.
namespace minfilt::workbench {

std::string_view page_style();
std::string_view page_script();

/// Chart.js; empty if the build found none.
std::string_view plotting_library();

}  // namespace minfilt::workbench
