#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tb/io/output_file.h"
#include "workbench/explore/breakdown.h"
#include "workbench/explore/sweep.h"

namespace minfilt::workbench {

/// A browser slows down beyond this. The Pareto front comes first.
constexpr size_t kMostRowsOnAPage = 5000;

/// What an HTML report says. All of its texts are plain, and may be a user's.
struct Page {
  struct Row {
    std::vector<std::string> labels;
    Point point;
    bool is_featured = false;
    bool is_rival = false;  ///< The best direct design.
  };

  std::string headline;
  std::vector<std::string> answer;
  std::set<std::string> warnings;

  Goal goal;
  std::vector<std::string> label_titles;  ///< Those that end in -format get a plot of their own, if `is_sweep`.
  bool is_sweep = false;
  std::vector<Row> rows;
  std::string rows_note;

  std::optional<Breakdown> breakdown;  ///< Of the featured design.
  std::string breakdown_note;
  std::vector<std::string> commands;
};

/// The point that a sweep's page looks at closely: the cheapest inside the budget, or else the front's knee.
std::optional<size_t> featured_point(const Sweep& sweep);

// Each still lacks its commands and warnings; the last two, their breakdown.
Page page_of_run(const Outcome& outcome, Breakdown breakdown);
Page page_of_sweep(const Sweep& sweep);
struct SearchResult;
Page page_of_search(const SearchResult& result);

/// One file, which loads nothing.
void write_page(const Page& page, OutputFile& file);

}  // namespace minfilt::workbench
