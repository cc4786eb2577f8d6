#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tb/io/number.h"

namespace minfilt::tb {

/// As a delimiter, a space stands for any run of spaces and tabs, which a comma may precede.
constexpr char kBlanks = ' ';

/// Walks the cells of one row, from left to right, trimmed and without their quotes.
class CellCursor {
 public:
  CellCursor() = default;
  CellCursor(std::string_view row, char delimiter) : rest_(row), delimiter_(delimiter), ended_(false) {
    if (delimiter != ';' && !row.empty() && row.back() == ';') rest_.remove_suffix(1);  // It ends a statement.
  }

  bool next(std::string_view& cell);

 private:
  std::string_view rest_;
  char delimiter_ = ',';
  bool ended_ = true;
};

enum class CellKind {
  Empty,
  Number,     ///< It may have either decimal mark. NaN and numbers past a limit count too.
  Malformed,  ///< It is surely meant as a value, such as 1.2.3 or #N/A. It must not pass for a title.
  Stamp,      ///< It is a date or a time of day.
  Text,
};

CellKind classify(std::string_view cell);

bool is_hexadecimal(std::string_view cell);

/// Tells whether the text starts with #N/A, #DIV/0! or their like, which look like comments.
bool is_spreadsheet_error(std::string_view text);

/// Returns "1,234,567.8" without its commas, if `separator` groups the digits rightly in threes.
std::optional<std::string> without_thousands(std::string_view cell, char separator);

}  // namespace minfilt::tb
