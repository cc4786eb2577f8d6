#include "tb/io/table_doubts.h"

#include <fmt/format.h>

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

/// A simulator prints unknown bits as x, z or U. A lone one at the start of its line is more likely a header.
void check_unknown_values(const TableDoubts& doubts) {
  for (size_t i = 0; i < doubts.layout.title_lines; ++i) {
    const ContentLines::Line& line = doubts.lines[i];
    if (!consists_of(trim(line.text), "xXzZ") && !detail::starts_with(trim(line.text), "UU")) continue;
    const std::string place = place_in(doubts.file_name, line.number) + ": " + quote(trim(line.text));
    if (line.text.size() > 1 || (i + 1 < doubts.layout.title_lines && doubts.lines[i + 1].text == line.text)) {
      throw Error(place + " is a simulator's unknown value; dump from the first valid sample, or " + kIfATitle);
    }
    if (doubts.options.column || doubts.lines.back().text.find_first_of(".,") != std::string::npos) continue;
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
  const bool is_wide_matrix = doubts.options.as_matrix && first.size() > 3;
  if (rows.size() < 2 || !(is_wide_matrix || std::all_of(rows.begin() + 1, rows.end(), is_real))) return;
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

  if (title.names_column(options)) return;

  size_t values_like_the_datas = 0;
  for (size_t column = 0; column < data.cells.size(); ++column) {
    if (data.kind(column) == CellKind::Number && title.holds_value(column)) ++values_like_the_datas;
  }
  const bool is_shaped_like_data = values_like_the_datas > 0 && title.cells.size() == layout.columns;
  const bool has_header_above = layout.title_lines > 1 && layout.titles.end()[-2].cells.size() == layout.columns &&
                                layout.titles.end()[-2].values() == 0;
  if (is_shaped_like_data && (title.kind(0) == CellKind::Number || (has_header_above && options.column_is_a_name()))) {
    throw Error(place + " has words where the rows below have numbers; correct them, or " + kIfATitle);
  }
  // A header may end in "Channel 2", or in a scope's time base beyond the columns that hold data.
  const bool is_header =
      layout.columns > 1 && values_like_the_datas == 0 && (has_header_above || title.cells.size() == layout.columns);
  const bool touches_the_data = title.line + 1 == data.line;
  if ((is_shaped_like_data && !title.cells.front().empty()) ||
      (touches_the_data && !is_header && text.front() != ';' && title.kind(0) != CellKind::Empty &&
       ends_in_a_number(text))) {
    warnings.add(place + " is taken for a title or header and is not read, although it holds numbers");
  } else if (layout.delimiter == ',' && title.cells.size() >= 2 && title.cells.size() < layout.columns) {
    warnings.add(fmt::format("{} has {} cells, and the rows below have {}; it does not name their columns", place,
                             title.cells.size(), layout.columns));
  }
}

void TableDoubts::check_radix(std::optional<size_t> column) const {
  const auto refuse = [this](uint64_t line, std::string_view word) {
    throw Error(
        fmt::format("{}: {} suggests hexadecimal or binary words, but the file can be read as decimal too; "
                    "give {} 16, 2 or 10",
                    place_in(file_name, line), quote(word), options.radix_option));
  };
  std::vector<std::pair<uint64_t, std::string_view>> words;
  for (const SampledRow& row : layout.data) {
    for (size_t i = 0; i < row.cells.size(); ++i) {
      if (column.value_or(i) == i) words.emplace_back(row.line, row.cells[i]);
    }
  }
  // Hardware tools pad every word to one length.
  const size_t length = words.empty() ? 0 : words.front().second.size();
  const bool padded = length >= 2 && std::all_of(words.begin(), words.end(), [length](const auto& each) {
                        return is_hexadecimal(each.second) && each.second.size() == length;
                      });
  // Above a longer run of decimal digits, "ADC0" is a name.
  constexpr size_t kTooFewToTell = 8;
  for (const SampledRow& title : layout.titles) {
    if (title.line == 0 || options.column || title.cells.size() != 1) continue;
    const std::string_view text = title.cells[0];
    const bool is_address = text.front() == '@' && is_hexadecimal(text.substr(1));
    const bool is_negative_word = detail::starts_with(detail::lower_case(text), "ff");
    const bool is_like_the_rest = padded && text.size() == length && words.size() < kTooFewToTell;
    if (is_address || (is_hexadecimal(text) && (is_negative_word || is_like_the_rest))) refuse(title.line, text);
  }
  for (const auto& [line, word] : words) {
    if (padded && (word.front() == '0' || classify(word) != CellKind::Number)) refuse(line, word);
  }
}

void TableDoubts::check_mixed_commas() const {
  const bool header_has_commas = layout.title_lines > 0 && layout.titles.back().cells.size() == layout.columns;
  if (layout.delimiter != ',' || header_has_commas) return;
  // Between blanks, every comma would have to be a decimal comma.
  bool has_decimal_comma = false;
  for (size_t i = layout.title_lines; i < lines.size(); ++i) {
    const SampledRow by_blanks(lines[i].number, lines[i].text, kBlanks, false);
    if (by_blanks.cells.size() < 2) return;
    for (size_t k = 0; k < by_blanks.cells.size(); ++k) {
      if (!detail::contains(by_blanks.cells[k], ',')) continue;
      if (by_blanks.kinds[k] != CellKind::Number) return;
      has_decimal_comma = true;
    }
  }
  if (!has_decimal_comma) return;
  const ContentLines::Line& line = lines[layout.title_lines];
  throw Error(
      fmt::format("{}: each comma in {} can separate values, or those between digits can be decimal commas; "
                  "give --decimal-mark point for the first, or --decimal-mark comma for the second",
                  place_in(file_name, line.number), quote(trim(line.text))));
}

}  // namespace minfilt::tb
