#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "tb/io/content_lines.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {

/// How to read one signal from a text table.
struct TablePlan {
  char delimiter = ',';
  size_t title_lines = 0;
  size_t columns = 1;
  size_t least_cells = 1;
  std::optional<size_t> column;      ///< Empty when all are read: of a matrix, or of the table's only row.
  std::string column_label;          ///< For messages.
  std::optional<char> decimal_mark;  ///< Empty while either is possible: the first one met decides.
  bool first_cell_is_a_value = false;
  bool names_columns = false;
  uint64_t first_line = 1;
  int radix = 10;
  std::optional<int> word_bits;  ///< Where the header states them.
};

/// Chooses the column and the decimal mark. Throws Error if the file can be read in two ways, and names both.
TablePlan plan_table(const std::deque<ContentLines::Line>& lines, bool lines_are_all, const std::string& file_name,
                     const ReadOptions& options, Warnings& warnings);

}  // namespace minfilt::tb
