#pragma once

#include <cstddef>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "tb/io/cells.h"
#include "tb/io/content_lines.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {

/// The first rows of a table, cut at one delimiter.
struct SampledRow {
  uint64_t line = 0;
  std::vector<std::string_view> cells;  ///< Without the empty ones at the end.
  std::vector<CellKind> kinds;

  /// With `words`, hexadecimal cells are numbers too.
  SampledRow(uint64_t line_number, std::string_view text, char delimiter, bool words);
  CellKind kind(size_t column) const { return column < kinds.size() ? kinds[column] : CellKind::Empty; }
  bool holds_value(size_t column) const;
  bool names_column(const ReadOptions& options) const;  ///< A cell is the name that the user chose.
  size_t count(CellKind wanted) const;
  size_t values() const { return count(CellKind::Number) + count(CellKind::Malformed); }
};

/// How a text table is laid out, judged from its first lines. It refers to those lines.
struct TableLayout {
  char delimiter = ',';
  std::vector<SampledRow> titles;  ///< The lines ahead of the data; one of them may name the columns.
  size_t title_lines = 0;          ///< Of those, the ones that are not comments.
  std::vector<SampledRow> data;
  size_t columns = 0;
  size_t least_cells = 0;  ///< A row with fewer is ragged.
};

/// Finds the delimiter and the first row of data. With `decimal_mark` a comma, a comma is the last choice of delimiter.
TableLayout find_layout(const std::deque<ContentLines::Line>& lines, std::optional<char> decimal_mark, bool words);

}  // namespace minfilt::tb
