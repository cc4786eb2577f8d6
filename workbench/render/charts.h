#pragma once

#include <optional>
#include <string>
#include <vector>

#include "workbench/render/comparison.h"

namespace minfilt::workbench {

/// What page.js draws.
struct Chart {
  struct Mark {
    double x;
    double y;                               ///< It is infinite for an SQNR with no error.
    std::vector<std::string> details = {};  ///< They show on hover.
  };
  struct Series {
    std::string name;
    std::string style;  ///< dots, front, featured, rival, line, curve, level, mask or bars.
    std::vector<Mark> marks;
  };

  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Series> series;
  std::vector<std::string> categories = {};  ///< The bars' names; a bar's x counts them.
};

/// Adds the series if the chart has none of that name.
Chart::Series& series_named(Chart& chart, const std::string& name, const std::string& style);
void sort_by_x(Chart& chart);

/// Gives a chart for each device, where the cost depends on it.
std::vector<Chart> pareto_charts(const Comparison& comparison);
std::vector<Chart> word_length_charts(const Comparison& comparison, const std::optional<Breakdown>& breakdown);

/// Charts each stage's share, in per cent.
Chart share_chart(const Breakdown& breakdown);

/// Gives a chart for each direction.
std::vector<Chart> response_charts(const Breakdown& breakdown);

}  // namespace minfilt::workbench
