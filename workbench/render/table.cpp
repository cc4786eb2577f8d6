#include "workbench/render/table.h"

#include <algorithm>

#include "models/numeric/text.h"
#include "tb/io/encoding.h"
#include "tb/io/number.h"

namespace minfilt::workbench {
namespace {

size_t characters(std::string_view utf8) {
  return static_cast<size_t>(std::count_if(utf8.begin(), utf8.end(), [](char byte) { return (byte & 0xC0) != 0x80; }));
}

std::string csv_cell(std::string text) {
  Number number;
  const bool is_formula = !text.empty() && detail::contains("=+-@\t\r", text.front()) &&
                          parse_number(text, '.', number) == NumberStatus::NotANumber;
  if (is_formula) text.insert(0, "'");
  if (text.find_first_of(",;\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

}  // namespace

void Table::add_row(std::vector<std::string> cells) {
  for (std::string& cell : cells) cell = printable(cell);
  rows_.push_back(std::move(cells));
}

std::string Table::to_string() const {
  const auto aligned_cells = [this](const std::vector<std::string>& row) {
    return row.size() < alignments_.size() && !row.empty() ? row.size() - 1 : row.size();
  };
  std::vector<size_t> widths(alignments_.size());
  for (const auto& row : rows_) {
    for (size_t i = 0; i < aligned_cells(row); ++i) widths.at(i) = std::max(widths.at(i), characters(row[i]));
  }
  std::string text;
  for (const auto& row : rows_) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      const std::string padding(i < aligned_cells(row) ? widths[i] - characters(row[i]) : 0, ' ');
      line += (alignments_[i] == Align::Left ? row[i] + padding : padding + row[i]) + "  ";
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

std::string printable(std::string_view text) {
  std::string result = to_valid_utf8(text);
  std::replace_if(
      result.begin(), result.end(), [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, '?');
  return result;
}

std::string lines_of(const std::vector<std::string>& sentences) {
  std::string text;
  for (const std::string& sentence : sentences) text += printable(sentence) + '\n';
  return text;
}

std::string csv_line(const std::vector<std::string>& cells) {
  std::string line;
  for (size_t i = 0; i < cells.size(); ++i) line += (i == 0 ? "" : ",") + csv_cell(to_valid_utf8(cells[i]));
  return line + '\n';
}

}  // namespace minfilt::workbench
