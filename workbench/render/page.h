#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tb/io/output_file.h"
#include "workbench/explore/breakdown.h"
#include "workbench/render/search_report.h"
#include "workbench/study/study.h"

namespace minfilt::workbench {

/// What an HTML report says.
struct Page {
  std::string headline;             ///< It is plain text, and may be a user's.
  std::vector<std::string> answer;  ///< So is each of these sentences.
  std::string sections = {};        ///< This is HTML.
};

/// The design that a page looks at closely, or the reason why it cannot.
struct CloseLook {
  std::optional<Breakdown> breakdown;
  std::string failure = {};
};

/// Finds the point that a sweep's page looks at closely: the cheapest inside the budget, or else the front's knee.
std::optional<size_t> featured_point(const Study& sweep);

Page page_of_run(const Outcome& outcome, const CloseLook& look);
Page page_of_sweep(const Study& sweep, const CloseLook& look);
Page page_of_search(const SearchResult& result, const CloseLook& look);
Page page_of_network(const Study& study);

/// Writes one file, which loads nothing.
void write_page(const Page& page, const std::set<std::string>& warnings, const std::vector<std::string>& commands,
                OutputFile& file);

}  // namespace minfilt::workbench
