#pragma once

#include <deque>
#include <optional>
#include <string>

#include "tb/io/table_layout.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {

/// Throws Error if the lines are MATLAB's or Octave's display of an array, which scales, wraps and shortens it.
void refuse_display(const std::deque<ContentLines::Line>& lines, const std::string& file_name);

/// Looks for signs that a layout loses or misreads data. Where they are strong it throws Error; where not, it warns.
struct TableDoubts {
  const std::deque<ContentLines::Line>& lines;
  const TableLayout& layout;
  const std::string& file_name;
  const ReadOptions& options;
  Warnings& warnings;

  /// Lines that were taken for titles and may be data, and the other way round.
  void check_titles() const;

  /// Digits that may be hexadecimal or binary. With no `column`, the signal is the only row.
  void check_radix(std::optional<size_t> column) const;

  /// Commas that may be both decimal marks and separators, as in "0,25, 0,5".
  void check_mixed_commas() const;
};

}  // namespace minfilt::tb
