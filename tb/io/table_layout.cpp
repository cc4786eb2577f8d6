#include "models/numeric/text.h"
#include "tb/io/table.h"

namespace minfilt::tb {
namespace {

using Lines = std::deque<ContentLines::Line>;

constexpr size_t kMostCellsSampled = 1 << 14;

/// Rows of numbers speak for a delimiter, and values that it leaves malformed against it.
int support(const SampledRow& row, char delimiter, std::optional<char> decimal_mark) {
  size_t numbers = 0;
  for (size_t i = 0; i < row.cells.size(); ++i) {
    const bool commas_are_no_marks =
        (decimal_mark == '.' && detail::contains(row.cells[i], ',')) || detail::ends_with(row.cells[i], ",");
    if (row.kinds[i] == CellKind::Number && !commas_are_no_marks) {
      ++numbers;
    } else if (decimal_mark == ',' || (decimal_mark && (delimiter == ',' || row.cells.size() > 1))) {
      // Commas group thousands only inside quotes, or where something else separates the cells.
      if (without_thousands(row.cells[i], *decimal_mark == '.' ? ',' : '.')) ++numbers;
    }
  }
  if (numbers == 0) return 0;
  return numbers + row.count(CellKind::Empty) == row.cells.size() ? 2 : 1;
}

char find_delimiter(const Lines& lines, std::optional<char> decimal_mark, bool words) {
  // Excel may name the delimiter in the first line.
  std::string_view first = lines.front().text;
  if (detail::skip_prefix(first, "sep=") && first.size() == 1) return first.front();

  char best = ';';
  int most = 0;
  // On a tie the earlier wins: a comma can be a decimal mark, and a blank can be padding.
  for (const char delimiter : std::string_view(decimal_mark == ',' ? ";\t |," : ";\t, |")) {
    int score = 0;
    for (size_t i = (lines.size() - 1) / 2; i < lines.size(); ++i) {  // Titles are in the first half.
      score += support({lines[i].number, lines[i].text, delimiter, words}, delimiter, decimal_mark);
    }
    if (score > most) {
      most = score;
      best = delimiter;
    }
  }
  return best;
}

/// Finds a row that shows which columns hold values: the last with nothing else, or failing that the last with any.
const SampledRow* typical_row(const std::vector<SampledRow>& rows) {
  const auto half = rows.rend() - static_cast<std::ptrdiff_t>(rows.size() / 2);
  auto found = std::find_if(rows.rbegin(), half, [](const SampledRow& row) {
    return row.values() > 0 && row.values() + row.count(CellKind::Empty) == row.cells.size();
  });
  if (found == half)
    found = std::find_if(rows.rbegin(), rows.rend(), [](const SampledRow& row) { return row.values() > 0; });
  return found == rows.rend() ? nullptr : &*found;
}

/// Tells whether `row` has values and time stamps where `typical` has them. With `allow_gaps`, some may be missing.
bool resembles(const SampledRow& row, const SampledRow& typical, bool allow_gaps) {
  for (size_t column = 0; column < typical.kinds.size(); ++column) {
    const CellKind expected = typical.kinds[column];
    const CellKind found = row.kind(column);
    if (allow_gaps && found == CellKind::Empty) continue;
    if (typical.holds_value(column) ? !row.holds_value(column) : expected == CellKind::Stamp && found != expected)
      return false;
  }
  return row.values() > 0 || row.count(CellKind::Stamp) > 0 || row.cells.empty();
}

/// pandas heads unnamed columns with ",0,1,2".
bool is_numbered_header(const SampledRow& row, const SampledRow& typical) {
  if (row.cells.size() < 2 || !row.cells.front().empty() || typical.kind(0) == CellKind::Empty) return false;
  for (size_t column = 1; column < row.cells.size(); ++column) {
    if (row.cells[column] != std::to_string(column - 1)) return false;
  }
  return true;
}

size_t first_data_row(const std::vector<SampledRow>& rows, const SampledRow& typical) {
  size_t first = is_numbered_header(rows.front(), typical) ? 1 : 0;
  const size_t earliest = first;
  while (first < rows.size() && !resembles(rows[first], typical, false)) ++first;
  // A gap in the very first rows must be reported, not skipped as a title.
  while (first > earliest && resembles(rows[first - 1], typical, true)) --first;
  return first;
}

}  // namespace

SampledRow::SampledRow(uint64_t line_number, std::string_view text, char delimiter, bool words) : line(line_number) {
  CellCursor cursor(text, delimiter);
  for (std::string_view cell; cells.size() < kMostCellsSampled && cursor.next(cell);) cells.push_back(cell);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  for (const std::string_view cell : cells)
    kinds.push_back(words && is_hexadecimal(cell) ? CellKind::Number : classify(cell));
}

bool SampledRow::names_column(const ReadOptions& options) const {
  return options.column_is_a_name() && std::find(cells.begin(), cells.end(), *options.column) != cells.end();
}

void TextTable::find_layout(std::optional<char> mark) {
  delimiter = find_delimiter(lines, mark, radix != 10);
  data.clear();
  for (const ContentLines::Line& line : lines) data.emplace_back(line.number, line.text, delimiter, radix != 10);
  const SampledRow* typical = typical_row(data);
  title_lines = typical == nullptr ? data.size() : first_data_row(data, *typical);
  if (title_lines == data.size()) {
    fail(lines.back().number,
         detail::quote(detail::trim(lines.back().text)) +
             " is not a number, and no line before it holds one; write the values as decimals, or give " +
             options.radix_option + " 16 if they are hexadecimal words");
  }
  least_cells = std::min(typical->cells.size(), data[title_lines].cells.size());
  columns = std::max(typical->cells.size(), data[title_lines].cells.size());
  // Under a header, the last columns may be empty in most rows.
  if (delimiter != kBlanks && title_lines > 0 && detail::contains(lines[title_lines].text, delimiter))
    columns = std::max(columns, data[title_lines - 1].cells.size());
  // A name such as "adc" is a hexadecimal word too.
  if (radix != 10 && title_lines + 1 < data.size() && data[title_lines].names_column(options)) ++title_lines;

  const auto first_data = data.begin() + static_cast<std::ptrdiff_t>(title_lines);
  titles.assign(data.begin(), first_data);
  data.erase(data.begin(), first_data);
  const std::string& comment = lines.front().comment_before;
  if (titles.empty() && !comment.empty()) titles.emplace_back(0, comment, delimiter, false);
}

}  // namespace minfilt::tb
