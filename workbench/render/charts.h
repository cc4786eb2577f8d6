#pragma once

#include <optional>
#include <string>
#include <vector>

#include "workbench/render/page.h"

namespace minfilt::workbench {

/// What page.js draws.
struct Chart {
  struct Mark {
    double x;
    double y;                               ///< Infinite for an SQNR with no error.
    std::vector<std::string> details = {};  ///< Shown on hover.
  };
  struct Series {
    std::string name;
    std::string style;  ///< dots, front, featured, rival, line, curve, level or bars.
    std::vector<Mark> marks;
  };

  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Series> series;
  std::vector<std::string> categories = {};  ///< Of bars, whose x counts them.
};

/// It is added if the chart has none of that name.
Chart::Series& series_named(Chart& chart, const std::string& name, const std::string& style);
void sort_by_x(Chart& chart);

/// One for each device, where the cost depends on it.
std::vector<Chart> pareto_charts(const Page& page);
std::vector<Chart> word_length_charts(const Page& page);

/// In per cent.
Chart share_chart(const Breakdown& breakdown);

/// One for each direction.
std::vector<Chart> response_charts(const Breakdown& breakdown);

}  // namespace minfilt::workbench
