#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "workbench/workbench.h"

namespace minfilt::workbench {

enum class Align { Left, Right };

/// Rows of text in aligned columns, for a terminal.
class Table {
 public:
  explicit Table(std::vector<Align> alignments) : alignments_(std::move(alignments)) {}

  /// The last cell of a row with fewer cells than columns runs on, and does not widen its column.
  void add_row(std::vector<std::string> cells);

  std::string to_string() const;

 private:
  std::vector<Align> alignments_;
  std::vector<std::vector<std::string>> rows_;
};

/// Gives valid UTF-8 with no control characters, so that a user's text cannot steer the terminal.
std::string printable(std::string_view text);

/// Gives each sentence a printable line.
std::string lines_of(const std::vector<std::string>& sentences);

/// Gives one line of RFC 4180. Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_line(const std::vector<std::string>& cells);

}  // namespace minfilt::workbench
