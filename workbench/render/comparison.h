#pragma once

#include <string>
#include <vector>

#include "workbench/render/page.h"

namespace minfilt::workbench {

/// The filters that a page plots and lists.
struct Comparison {
  struct Row {
    std::vector<std::string> labels;
    Point point;
    bool is_featured = false;
    bool is_rival = false;  ///< It is the best direct design.
  };

  Goal goal;
  std::vector<std::string> label_titles = {};  ///< In a sweep, each that ends in -format gets a plot of its own.
  bool is_sweep = false;
  std::vector<Row> rows = {};
  std::string note = {};
};

/// Gives the HTML of the plots, the close look and the table.
std::string sections_of(const Comparison& comparison, const CloseLook& look);

}  // namespace minfilt::workbench
