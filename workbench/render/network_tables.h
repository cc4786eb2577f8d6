#pragma once

#include <optional>
#include <string>
#include <vector>

#include "workbench/network/study.h"

// A network's figures as rows and columns, for the terminal and for the page.
namespace minfilt::workbench {

struct Grid {
  struct Cell {
    std::string text;
    std::optional<double> value = {};  ///< Of a figure.
  };
  std::vector<std::string> titles;
  size_t text_columns = 0;              ///< They come first.
  std::vector<std::vector<Cell>> rows;  ///< The last cell of a short row runs on.
};

// Each has a row for each layer.
Grid cost_grid(const NetworkStudy& study, const NetworkPoint& point);
Grid schedule_grid(const NetworkPoint& point);
Grid format_grid(const NetworkPoint& point);

// What stands below each of the three.
constexpr const char* kCostCaption = "Per position: for each output position of a cycle's tile.";
constexpr const char* kScheduleCaption = "Bits in and out pass for each image; the weights are loaded once.";
constexpr const char* kFormatCaption = "An exact stage shows its widest wire's bits, in brackets.";

Grid point_grid(const NetworkStudy& study);

/// Why layers fell back to direct, a sentence for each reason.
std::vector<std::string> fallback_notes(const NetworkPoint& point);

/// What the units are, and what the images have shown.
std::vector<std::string> findings(const NetworkStudy& study, const NetworkPoint& point);

/// "algorithm=minimal word-length=8", without the axis that is `left_out`.
std::string describe_labels(const NetworkStudy& study, const NetworkPoint& point, std::optional<size_t> left_out = {});

}  // namespace minfilt::workbench
