#include "workbench/render/network_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "workbench/render/network_tables.h"
#include "workbench/render/phrases.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

std::string grid_text(const Grid& grid) {
  std::vector<Align> alignments(grid.text_columns, Align::Left);
  alignments.resize(grid.titles.size(), Align::Right);
  Table table(alignments);
  table.add_row(grid.titles);
  for (const std::vector<Grid::Cell>& row : grid.rows) {
    std::vector<std::string> cells;
    cells.reserve(row.size());
    for (const Grid::Cell& cell : row) cells.push_back(cell.text);
    table.add_row(std::move(cells));
  }
  return table.to_string();
}

std::string lines_of(const std::vector<std::string>& sentences) {
  std::string text;
  for (const std::string& sentence : sentences) text += printable(sentence) + '\n';
  return text;
}

bool has_estimated_cycles(const NetworkPoint& point) {
  return point.tally && std::any_of(point.tally->layers.begin(), point.tally->layers.end(),
                                    [](const auto& layer) { return layer.platform && layer.platform->is_estimate; });
}

}  // namespace

std::string explain_network_units(const NetworkStudy& study) {
  std::map<std::string, std::string> units;
  for (const NetworkPoint& point : study.points) {
    if (point.failure.empty()) units[point.device->name] = point.device->logic_unit;
  }
  std::string text = "Cycles are for one image.";
  if (std::any_of(study.points.begin(), study.points.end(), has_estimated_cycles))
    text += std::string(" ") + kEstimatedCycles;
  for (const auto& [device, unit] : units) text += fmt::format(" Area on {} is an estimate, in {}.", device, unit);
  return text;
}

std::string describe_network(const NetworkStudy& study) {
  const NetworkPoint& first = study.first_built();
  std::string text = printable(study.model) + ": " + counted(first.layers.size(), "convolution") + "\n\n";
  if (!study.axes.empty()) {
    text += grid_text(point_grid(study)) + lines_of({explain_network_units(study)}) + '\n';
  } else if (!first.layers.empty()) {
    text += grid_text(cost_grid(study, first)) + lines_of(fallback_notes(first)) +
            lines_of({explain_network_units(study) + " " + kCostCaption}) + '\n';
    text += grid_text(schedule_grid(first)) + kScheduleCaption + "\n\n";
    text += grid_text(format_grid(first)) + kFormatCaption + "\n\n";
  }
  return text + lines_of(findings(study, first));
}

}  // namespace minfilt::workbench
