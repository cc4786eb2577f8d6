#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tb/io/cells.h"
#include "tb/io/content_lines.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {

/// One of the first rows of a table, cut at a delimiter.
struct SampledRow {
  uint64_t line = 0;                    ///< It is 0 for a header that is a comment.
  std::vector<std::string_view> cells;  ///< The empty ones at the end are left out.
  std::vector<CellKind> kinds;

  /// With `words`, hexadecimal cells are numbers too.
  SampledRow(uint64_t line_number, std::string_view text, char delimiter, bool words);
  CellKind kind(size_t column) const { return column < kinds.size() ? kinds[column] : CellKind::Empty; }
  bool holds_value(size_t at) const { return kind(at) == CellKind::Number || kind(at) == CellKind::Malformed; }
  bool names_column(const ReadOptions& options) const;  ///< A cell is the name that the user chose.
  size_t count(CellKind wanted) const { return std::count(kinds.begin(), kinds.end(), wanted); }
  size_t values() const { return count(CellKind::Number) + count(CellKind::Malformed); }
};

/// How a text table is laid out and what is read from it, as its first lines show. It refers to those lines.
struct TextTable {
  TextTable(ContentLines& content, const ReadOptions& read_options, Warnings& all_warnings)
      : lines(content.look_ahead()), name(content.name()), options(read_options), warnings(all_warnings) {}

  const std::deque<ContentLines::Line>& lines;
  const std::string& name;
  const ReadOptions& options;
  Warnings& warnings;

  char delimiter = ',';
  std::vector<SampledRow> titles;  ///< The rows ahead of the data; one of them may name the columns.
  size_t title_lines = 0;          ///< The number of titles that are not comments.
  std::vector<SampledRow> data;
  size_t columns = 0;
  size_t least_cells = 0;                                   ///< A row with fewer cells is ragged.
  std::optional<size_t> column;                             ///< It is empty if all columns are read.
  std::optional<char> decimal_mark = options.decimal_mark;  ///< While it is empty, the first mark that is met decides.
  int radix = options.radix.value_or(10);
  std::optional<int> word_bits;  ///< The width that the header states.

  template <class Failure = Error>
  [[noreturn]] void fail(uint64_t line, const std::string& cause) const {
    throw Failure(place_in(name, line) + ": " + cause);
  }

  /// Finds the delimiter and the first row of data. If `mark` is a comma, a comma is the last choice of delimiter.
  void find_layout(std::optional<char> mark);

  /// Returns the titles that have a cell for each column, from the first of those just above the data.
  std::vector<const SampledRow*> headers() const;
  std::optional<size_t> named_column(const std::string& wanted) const;
  std::string label(size_t index) const;  ///< A message names a column so: "1 ('volts')".
  size_t chosen_column() const;

  // A table that can be read in two ways is refused with both, or gives a warning if one is much the likelier.
  void settle_commas();
  void settle_decimal_mark();
  void check_matrix() const;
  void check_radix() const;
  void check_titles() const;
};

/// Fills in `table` and returns true if it is a capture of Vivado's logic analyser.
bool describe_ila_capture(TextTable& table);

/// Finds where a bracketed list opens in a line such as "h = [1 2", "int h[3] = {" or "np.array([1,".
/// The brackets in a header such as "Time [s]" open none.
std::optional<size_t> list_opening(std::string_view line);

/// Reads the list that opens in the first of `lines` after `title_lines`.
std::unique_ptr<ValueReader> open_list(std::unique_ptr<ContentLines> lines, size_t title_lines,
                                       const ReadOptions& options);

/// Throws Error if a line that could not be read is VHDL, Verilog or complex numbers, and says which.
void refuse_foreign_text(std::string_view line, const std::string& place, const ReadOptions& options);

}  // namespace minfilt::tb
