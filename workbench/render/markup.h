#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "tb/io/output_file.h"
#include "workbench/render/charts.h"

// The HTML that all pages share. Arguments named `text` or `title` are plain, and may be a user's.
namespace minfilt::workbench {

/// Nothing, for no text.
std::string element(std::string_view tag, std::string_view text);
std::string section(const char* id, const char* title, const std::string& body);
std::string figures(const std::vector<Chart>& charts);

std::string text_cell(const std::string& text);
std::string number_cell(double value, const std::string& text);
std::string failure_cell(size_t columns, const std::string& text);
std::string sortable_table(const std::vector<std::string>& text_titles, const std::vector<std::string>& figure_titles,
                           const std::string& rows);

void start_page(const std::string& headline, const std::vector<std::string>& answer,
                const std::set<std::string>& warnings, OutputFile& file);
void end_page(const std::vector<std::string>& commands, OutputFile& file);

}  // namespace minfilt::workbench
