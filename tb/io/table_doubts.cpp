#include "tb/io/table_doubts.h"

#include <fmt/core.h>

#include <algorithm>

#include "models/numeric/error.h"
#include "models/numeric/text.h"

namespace minfilt::tb {
namespace {

using detail::quote;
using detail::trim;

constexpr const char* kIfATitle = "start the line with # if it is a title";

bool consists_of(std::string_view text, std::string_view letters) {
  return !text.empty() && text.find_first_not_of(letters) == std::string_view::npos;
}

bool ends_in_a_number(std::string_view line) {
  std::string_view last;
  while (line.find_first_not_of(" \t,;:=~\"") != std::string_view::npos) last = take_word(line, " \t,;:=~\"");
  return classify(last) == CellKind::Number;
}

/// A simulator prints unknown bits as x. A lone one at the start of its line is more likely a header.
void check_unknown_values(const TableDoubts& doubts) {
  for (size_t i = 0; i < doubts.layout.title_lines; ++i) {
    const ContentLines::Line& line = doubts.lines[i];
    if (!consists_of(trim(line.text), "xXzZ")) continue;
    const std::string place = place_in(doubts.file_name, line.number) + ": " + quote(trim(line.text));
    if (line.text.size() > 1 || (i + 1 < doubts.layout.title_lines && doubts.lines[i + 1].text == line.text)) {
      throw Error(place + " is a simulator's unknown value; dump from the first valid sample, or " + kIfATitle);
    }
    if (doubts.options.column) continue;
    doubts.warnings.add(fmt::format("{} is taken for a header, not for a simulator's unknown value; {} {} confirms it",
                                    place, doubts.options.column_option, line.text));
  }
}

/// pandas heads unnamed columns with their numbers, and writes every real value with a point.
void check_numbered_header(const TableDoubts& doubts) {
  const std::vector<SampledRow>& rows = doubts.layout.data;
  const std::vector<std::string_view>& first = rows.front().cells;
  for (size_t column = 0; column < first.size(); ++column) {
    if (first[column] != std::to_string(column)) return;
  }
  const auto is_real = [&](const SampledRow& row) {
    return row.kind(0) == CellKind::Number && row.cells[0].find_first_of(".e") != std::string_view::npos;
  };
  const auto ends_in_point_zero = [](const SampledRow& row) { return detail::ends_with(row.cells[0], ".0"); };
  if (rows.size() < 2 || !std::all_of(rows.begin() + 1, rows.end(), is_real)) return;
  if (first.size() == 1 && std::none_of(rows.begin() + 1, rows.end(), ends_in_point_zero)) return;
  doubts.warnings.add(place_in(doubts.file_name, rows.front().line) +
                      ": it is read as data, but looks like pandas' default header; if so, save with header=False");
}

}  // namespace

void refuse_display(const std::deque<ContentLines::Line>& lines, const std::string& file_name) {
  for (const ContentLines::Line& line : lines) {
    std::string_view text = trim(line.text);
    const bool is_wrapped =
        detail::starts_with(text, "Columns 1 through ") || detail::starts_with(text, "Columns 1 and");
    const bool is_scaled = classify(take_word(text, " \t")) == CellKind::Number && trim(text) == "*";
    if (!is_wrapped && !is_scaled) continue;
    throw Error(
        fmt::format("{}: {} is part of an array's display, which also drops digits; save the array with "
                    "writematrix or save -ascii -double",
                    place_in(file_name, line.number), quote(trim(line.text))));
  }
}

void TableDoubts::check_titles() const {
  if (layout.title_lines == 0) return check_numbered_header(*this);
  if (layout.columns == 1) check_unknown_values(*this);
  const SampledRow& title = layout.titles.back();
  const SampledRow& data = layout.data.front();
  const std::string_view text = trim(lines[layout.title_lines - 1].text);
  const std::string place = place_in(file_name, title.line) + ": " + quote(text);

  size_t values_like_the_datas = 0;
  for (size_t column = 0; column < data.cells.size(); ++column) {
    if (data.kind(column) == CellKind::Number && title.holds_value(column)) ++values_like_the_datas;
  }
  const bool is_shaped_like_data = values_like_the_datas > 0 && title.cells.size() == layout.columns;
  const bool has_header_above = layout.title_lines > 1 && layout.titles.end()[-2].cells.size() == layout.columns &&
                                layout.titles.end()[-2].values() == 0;
  const bool chosen_by_name = options.column && !detail::to_integer<size_t>(*options.column);
  if (is_shaped_like_data && has_header_above && (title.holds_value(0) || chosen_by_name)) {
    throw Error(place + " has words where the rows below have numbers; correct them, or " + kIfATitle);
  }
  // A scope's header may end in its time base, beyond the columns that hold data.
  const bool is_scope_header = has_header_above && values_like_the_datas == 0 && layout.columns > 1;
  const bool touches_the_data = title.line + 1 == data.line;
  if ((is_shaped_like_data && !title.cells.front().empty()) ||
      (touches_the_data && !is_scope_header && title.kind(0) != CellKind::Empty && ends_in_a_number(text))) {
    warnings.add(place + " is taken for a title or header and is not read, although it holds numbers");
  } else if (layout.delimiter == ',' && title.cells.size() >= 2 && title.cells.size() < layout.columns) {
    warnings.add(fmt::format("{} has {} cells, and the rows below have {}; it does not name their columns", place,
                             title.cells.size(), layout.columns));
  }
}

void TableDoubts::check_radix(std::optional<size_t> column) const {
  std::vector<std::string_view> words;
  for (const SampledRow& row : layout.data) {
    for (size_t i = 0; i < row.cells.size(); ++i) {
      if (column.value_or(i) == i) words.push_back(row.cells[i]);
    }
  }
  // Hardware tools pad every word to one length.
  const auto is_word = [&words](std::string_view cell) {
    return is_hexadecimal(cell) && cell.size() == words[0].size();
  };
  if (words.empty() || words[0].size() < 2 || !std::all_of(words.begin(), words.end(), is_word)) return;
  const auto is_telling = [](std::string_view word) {
    return word.front() == '0' || classify(word) != CellKind::Number;
  };
  const auto telling = std::find_if(words.begin(), words.end(), is_telling);
  std::string_view shown = telling == words.end() ? "" : *telling;
  uint64_t line = layout.data[column && telling != words.end() ? telling - words.begin() : 0].line;
  for (const SampledRow& title : layout.titles) {
    if (title.line == 0 || options.column || title.cells.size() != 1) continue;
    if (!is_word(title.cells[0]) && title.cells[0].front() != '@') continue;
    shown = title.cells[0];
    line = title.line;
    break;
  }
  if (shown.empty()) return;
  throw Error(
      fmt::format("{}: {} suggests hexadecimal or binary words, but the file can be read as decimal too; give "
                  "{} 16, 2 or 10",
                  place_in(file_name, line), quote(shown), options.radix_option));
}

void TableDoubts::check_mixed_commas() const {
  const ContentLines::Line& line = lines[layout.title_lines];
  const SampledRow by_blanks(line.number, line.text, kBlanks, false);
  const size_t cells = by_blanks.cells.size();
  if (layout.delimiter != ',' || cells < 2 || cells >= layout.data.front().cells.size()) return;
  if (by_blanks.count(CellKind::Number) < cells) return;
  throw Error(
      fmt::format("{}: each comma in {} can separate values, or those between digits can be decimal commas; "
                  "give --decimal-mark point for the first, or --decimal-mark comma for the second",
                  place_in(file_name, line.number), quote(trim(line.text))));
}

}  // namespace minfilt::tb
