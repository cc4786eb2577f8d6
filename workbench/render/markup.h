#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "workbench/render/charts.h"
#include "workbench/render/grid.h"

namespace minfilt::workbench {

// The HTML that all pages share. Arguments named `text` or `title` are plain, and may be a user's.

/// Gives nothing for an empty text.
std::string element(std::string_view tag, std::string_view text);
std::string section(const char* id, const char* title, const std::string& body);
std::string figures(const std::vector<Chart>& charts);
std::string sortable_table(const Grid& grid);

}  // namespace minfilt::workbench
