#pragma once

#include <string>
#include <vector>

#include "workbench/render/grid.h"
#include "workbench/study/study.h"

namespace minfilt::workbench {

// A sweep of filters, for people.

std::string describe_sweep(const Study& study);

/// Gives "algorithm=direct product-format=12, with 4 multipliers and no error".
std::string describe_point(const Study& study, size_t position);

/// Gives "device and taps", or nothing if all points answer one question.
std::string describe_questions(const Study& study);

/// Gives "Cheapest at 60 dB or more".
std::string introduce_cheapest(const Study& study);

// A study of a network, for people.

/// Sums one layer up in a line.
std::string layer_line(const Record& layer);

/// Shows the layers of one point, or a row for each of several.
std::string describe_network(const Study& study);

/// A table with a row for each layer, and the sentences below it.
struct LayerTable {
  const char* id;
  const char* title;
  Grid grid;
  std::vector<std::string> notes;
};

std::vector<LayerTable> layer_tables(const Study& study, const Record& network);
Grid network_grid(const Study& study);

/// Says what the tables' figures count, and names each device's unit of area.
std::string explain_network_units(const Study& study);

/// Says what the images have shown.
std::vector<std::string> findings(const Study& study, const Record& network);

// Both.

Grid point_grid(const Study& study, const std::vector<Grid::Column>& columns);
bool has_estimated_cycles(const Study& study);

}  // namespace minfilt::workbench
