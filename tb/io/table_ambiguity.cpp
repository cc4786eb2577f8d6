// Finds the tables that can be read in two ways.

#include <fmt/format.h>

#include "models/numeric/text.h"
#include "tb/io/table.h"

namespace minfilt::tb {
namespace {

using detail::contains;
using detail::quote;
using detail::trim;

const std::string kIfATitle = "start the line with # if it is a title";

bool consists_of(std::string_view text, std::string_view letters) {
  return !text.empty() && text.find_first_not_of(letters) == std::string_view::npos;
}

bool ends_in_a_number(std::string_view line) {
  std::string_view last;
  while (line.find_first_not_of(" \t,;:=~\"") != std::string_view::npos) last = take_word(line, " \t,;:=~\"");
  return classify(last) == CellKind::Number;
}

/// A simulator prints unknown bits as x, z or U. A lone one at the start of its line is more likely a header.
void check_unknown_values(const TextTable& table) {
  for (size_t i = 0; i < table.title_lines; ++i) {
    const ContentLines::Line& line = table.lines[i];
    if (!consists_of(trim(line.text), "xXzZ") && !detail::starts_with(trim(line.text), "UU")) continue;
    const std::string place = place_in(table.name, line.number) + ": " + quote(trim(line.text));
    if (line.text.size() > 1 || (i + 1 < table.title_lines && table.lines[i + 1].text == line.text))
      throw Error(
          fmt::format("{} is a simulator's unknown value; dump from the first valid sample, or {}", place, kIfATitle));
    if (table.options.column || table.lines.back().text.find_first_of(".,") != std::string::npos) continue;
    table.warnings.add(fmt::format("{} is taken for a header, not for a simulator's unknown value; {} {} confirms it",
                                   place, table.options.column_option, line.text));
  }
}

/// pandas heads unnamed columns with their numbers, and writes every real value with a point.
void check_numbered_header(const TextTable& table) {
  const std::vector<SampledRow>& rows = table.data;
  const std::vector<std::string_view>& first = rows.front().cells;
  for (size_t column = 0; column < first.size(); ++column) {
    if (first[column] != std::to_string(column)) return;
  }
  const auto is_real = [&](const SampledRow& row) {
    return row.kind(0) == CellKind::Number && row.cells[0].find_first_of(".e") != std::string_view::npos;
  };
  const auto ends_in_point_zero = [](const SampledRow& row) { return detail::ends_with(row.cells[0], ".0"); };
  const bool is_wide_matrix = table.options.as_matrix && first.size() > 3;
  if (rows.size() < 2 || !(is_wide_matrix || std::all_of(rows.begin() + 1, rows.end(), is_real))) return;
  if (first.size() == 1 && std::none_of(rows.begin() + 1, rows.end(), ends_in_point_zero)) return;
  table.warnings.add(place_in(table.name, rows.front().line) +
                     ": it is read as data, but looks like pandas' default header; if so, save with header=False");
}

/// Lines such as "1,5" are one number or two. A header, or the option that picks a column, tells which.
void settle_lone_commas(TextTable& table) {
  const auto row = std::find_if(table.data.begin(), table.data.end(), [](const SampledRow& candidate) {
    return candidate.kind(0) == CellKind::Number && contains(candidate.cells[0], ',');
  });
  // Quotes or a semicolon set the number apart.
  if (row == table.data.end() ||
      trim(table.lines[table.title_lines + (row - table.data.begin())].text) != row->cells[0])
    return;
  const ReadOptions& options = table.options;
  if (options.column && table.named_column(*options.column)) return;
  const auto [line, cell] = std::pair(row->line, row->cells[0]);
  const std::string for_columns = table.data.size() == 1 ? "--decimal-mark point" : options.column_option + " 0 or 1";
  table.find_layout('.');
  const bool has_header = table.title_lines > 0 && table.titles.back().cells.size() >= 2;
  const bool always_paired =
      std::all_of(table.data.begin(), table.data.end(), [](auto& each) { return each.cells.size() == 2; });
  if (options.column || options.as_matrix) return;
  if (has_header && (always_paired || contains(table.lines[table.title_lines - 1].text, ','))) return;
  table.fail<ColumnNeeded>(line, quote(cell) +
                                     " can be read as two columns or as one number with a decimal comma; give " +
                                     for_columns + " for columns, or --decimal-mark comma for decimal commas");
}

/// Tells whether `mark` is surely a decimal mark. It is if, in any column, it cannot be grouping thousands.
/// Throws Error if the signal has the mark only where it can.
bool is_decimal_mark(const TextTable& table, char mark, bool groups_nothing) {
  std::pair<uint64_t, std::string_view> ambiguous;
  for (const SampledRow& row : table.data) {
    for (size_t i = 0; i < row.cells.size(); ++i) {
      if (row.kinds[i] != CellKind::Number || !contains(row.cells[i], mark)) continue;
      if (groups_nothing || !without_thousands(row.cells[i], mark)) return true;
      if (ambiguous.second.empty() && table.column.value_or(i) == i) ambiguous = {row.line, row.cells[i]};
    }
  }
  if (ambiguous.second.empty()) return false;
  table.fail(
      ambiguous.first,
      fmt::format("the {0} in {1} can be a decimal {0} or a thousands separator; give --decimal-mark {0} for the "
                  "first, or --decimal-mark {2} for the second",
                  mark == ',' ? "comma" : "point", quote(ambiguous.second), mark == ',' ? "point" : "comma"));
}

}  // namespace

void TextTable::settle_commas() {
  if (columns == 1) settle_lone_commas(*this);
  if (delimiter != ',' || (title_lines > 0 && titles.back().cells.size() == columns)) return;
  // In "0,25, 0,5", cut at its blanks, every comma would be a decimal comma.
  bool has_decimal_comma = false;
  for (size_t i = title_lines; i < lines.size(); ++i) {
    const SampledRow by_blanks(lines[i].number, lines[i].text, kBlanks, false);
    if (by_blanks.cells.size() < 2) return;
    for (size_t k = 0; k < by_blanks.cells.size(); ++k) {
      if (!contains(by_blanks.cells[k], ',')) continue;
      if (by_blanks.kinds[k] != CellKind::Number) return;
      has_decimal_comma = true;
    }
  }
  if (!has_decimal_comma) return;
  fail(lines[title_lines].number, "each comma in " + quote(trim(lines[title_lines].text)) +
                                      " can separate values, or those between digits can be decimal commas; give "
                                      "--decimal-mark point for the first, or --decimal-mark comma for the second");
}

void TextTable::settle_decimal_mark() {
  // Semicolons come from locales in which "1,234" is under two, and "1.234" over a thousand.
  const bool semicolons = delimiter == ';' && contains(lines[title_lines].text, ';');
  if (is_decimal_mark(*this, ',', semicolons)) {
    decimal_mark = ',';
  } else if (!semicolons || is_decimal_mark(*this, '.', false)) {
    decimal_mark = '.';
  }
}

void TextTable::check_matrix() const {
  if (options.column)
    throw Error(name + ": a matrix is read with all its columns; leave " + options.column_option + " out");
  const std::vector<const SampledRow*> rows = headers();
  if (!rows.empty() && rows.back()->line != 0 && columns > 1 && rows.back()->cells.front().empty()) {
    fail(rows.back()->line,
         "the first column has no name, so it may number the rows; save the matrix without its index and header");
  }
  if (title_lines == 0) return;
  const SampledRow& title = titles.back();
  if (title.values() == title.cells.size())
    fail(title.line, "this row of numbers is shorter than the rows below; make all rows as long, or " + kIfATitle);
  if (title.cells.size() == columns && title.count(CellKind::Number) > 0)
    fail(title.line, "this row mixes numbers and words; mend it if it belongs to the matrix, or " + kIfATitle);
}

void TextTable::check_radix() const {
  const auto refuse = [this](uint64_t line, std::string_view word) {
    const bool is_grouped_binary = contains(word, '_') && consists_of(word, "01_");
    fail(line, quote(word) + " suggests hexadecimal or binary words, but the file can be read as decimal too; give " +
                   options.radix_option + (is_grouped_binary ? " 2, 16 or 10" : " 16, 2 or 10"));
  };
  std::vector<std::pair<uint64_t, std::string_view>> words;
  for (const SampledRow& row : data) {
    for (size_t i = 0; i < row.cells.size(); ++i) {
      if (column.value_or(i) == i) words.emplace_back(row.line, row.cells[i]);
    }
  }
  // Hardware tools pad every word to one length.
  const size_t length = words.empty() ? 0 : words.front().second.size();
  const bool padded = length >= 2 && std::all_of(words.begin(), words.end(), [length](const auto& each) {
                        return consists_of(each.second, "0123456789abcdefABCDEF_") && each.second.size() == length;
                      });
  // Above a longer run of decimal digits, "ADC0" is a name.
  constexpr size_t kTooFewToTell = 8;
  for (const SampledRow& title : titles) {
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

void TextTable::check_titles() const {
  if (title_lines == 0) return check_numbered_header(*this);
  if (columns == 1) check_unknown_values(*this);
  const SampledRow& title = titles.back();
  if (title.names_column(options)) return;
  const std::string_view text = trim(lines[title_lines - 1].text);
  const std::string place = place_in(name, title.line) + ": " + quote(text);

  bool has_values_like_the_data = false;
  for (size_t i = 0; i < data.front().cells.size(); ++i)
    has_values_like_the_data |= data.front().kind(i) == CellKind::Number && title.holds_value(i);
  const bool is_shaped_like_data = has_values_like_the_data && title.cells.size() == columns;
  const bool has_header_above =
      title_lines > 1 && titles.end()[-2].cells.size() == columns && titles.end()[-2].values() == 0;
  if (is_shaped_like_data && (title.kind(0) == CellKind::Number || (has_header_above && options.column_is_a_name())))
    throw Error(place + " has words where the rows below have numbers; correct them, or " + kIfATitle);
  // A header may end in "Channel 2", or in a scope's time base beyond the columns that hold data.
  const bool is_header =
      columns > 1 && !has_values_like_the_data && (has_header_above || title.cells.size() == columns);
  const bool may_be_data = title.line + 1 == data.front().line && !is_header && text.front() != ';' &&
                           title.kind(0) != CellKind::Empty && ends_in_a_number(text);
  if (may_be_data || (is_shaped_like_data && !title.cells.front().empty())) {
    warnings.add(place + " is taken for a title or header and is not read, although it holds numbers");
  } else if (delimiter == ',' && title.cells.size() >= 2 && title.cells.size() < columns) {
    warnings.add(fmt::format("{} has {} cells, and the rows below have {}; it does not name their columns", place,
                             title.cells.size(), columns));
  }
}

}  // namespace minfilt::tb
