#include "tb/io/cells.h"

#include <algorithm>
#include <array>

#include "models/numeric/text.h"

namespace minfilt::tb {
namespace {

using detail::contains;
using detail::is_blank;
using detail::is_digit;

/// Finds where the quote at the front closes. A doubled quote stands for itself.
size_t closing_quote(std::string_view text) {
  size_t at = text.find(text.front(), 1);
  while (at != std::string_view::npos && at + 1 < text.size() && text[at + 1] == text.front()) {
    at = text.find(text.front(), at + 2);
  }
  return at;
}

bool is_stamp(std::string_view cell) {
  if (cell.size() < 4 || !is_digit(cell.front())) return false;
  const auto digits = static_cast<size_t>(std::find_if_not(cell.begin(), cell.end(), is_digit) - cell.begin());
  if (digits > 4 || digits + 1 >= cell.size() || !is_digit(cell[digits + 1])) return false;
  const char separator = cell[digits];
  if (separator == ':') return true;
  const std::string_view date = cell.substr(0, cell.find_first_of(" T"));
  return contains("-/.", separator) && date.size() >= 6 && std::count(date.begin(), date.end(), separator) == 2;
}

/// "NA" counts only in capitals: a header may give the unit nA.
bool stands_for_no_value(std::string_view cell) {
  constexpr std::array<std::string_view, 6> kWords{"n/a", "n.a.", "<na>", "null", "none", "missing"};
  return cell == "NA" || detail::starts_with(cell, "Err:") ||
         std::find(kWords.begin(), kWords.end(), detail::lower_case(cell)) != kWords.end();
}

}  // namespace

bool CellCursor::next(std::string_view& cell) {
  if (ended_) return false;
  while (!rest_.empty() && is_blank(rest_.front()) && (delimiter_ != '\t' || rest_.front() == ' '))
    rest_.remove_prefix(1);
  if (rest_.empty() && delimiter_ == kBlanks) return false;

  const bool opens_quote = !rest_.empty() && (rest_.front() == '"' || rest_.front() == '\'');
  const size_t close = opens_quote ? closing_quote(rest_) : std::string_view::npos;
  size_t end = close == std::string_view::npos ? 0 : close;
  while (end < rest_.size() && rest_[end] != delimiter_ && (delimiter_ != kBlanks || rest_[end] != '\t')) ++end;
  cell = detail::trim(rest_.substr(0, end));
  if (delimiter_ == kBlanks && cell.size() > 1 && cell.back() == ',') cell.remove_suffix(1);
  if (close != std::string_view::npos && close + 1 == cell.size()) cell = detail::trim(cell.substr(1, close - 1));
  ended_ = end == rest_.size();
  rest_.remove_prefix(ended_ ? end : end + 1);
  return true;
}

CellKind classify(std::string_view cell) {
  if (cell.empty()) return CellKind::Empty;
  Number number;
  if (parse_number(cell, contains(cell, ',') ? ',' : '.', number) != NumberStatus::NotANumber) return CellKind::Number;
  if (is_stamp(cell)) return CellKind::Stamp;
  constexpr size_t kEnoughToTell = 256;
  cell = cell.substr(0, kEnoughToTell);
  if (is_spreadsheet_error(cell) || stands_for_no_value(cell)) return CellKind::Malformed;
  const size_t first = cell.find_first_not_of("+-.,([{$\"'");
  if (first == std::string_view::npos || !is_digit(cell[first])) return CellKind::Text;
  // "16-bit samples" and "3 dB" are titles; "1.5V", "0x1G" and "1 2 x" are slips.
  const auto letters = std::count_if(cell.begin(), cell.end(), [](char letter) {
    return static_cast<unsigned char>(letter) >= 0x80 || (detail::is_letter(letter) && !contains("eEx", letter));
  });
  return letters <= (contains(cell, ' ') ? 1 : 2) ? CellKind::Malformed : CellKind::Text;
}

bool is_hexadecimal(std::string_view cell) {
  return !cell.empty() && cell.find_first_not_of("0123456789abcdefABCDEF") == std::string_view::npos;
}

bool is_spreadsheet_error(std::string_view text) {
  if (!detail::skip_prefix(text, "#")) return false;
  const std::string_view name = text.substr(0, text.find_first_of(",;\t "));
  if (name == "N/A" || name == "NV" || name == "N/D") return true;
  return name.size() >= 4 && contains("!?", name.back()) &&
         std::none_of(name.begin(), name.end(), [](char letter) { return letter >= 'a' && letter <= 'z'; });
}

std::optional<std::string> without_thousands(std::string_view cell, char separator) {
  const size_t start = cell.find_first_not_of("+-");
  const size_t first = cell.find(separator);
  if (start > 1 || first == std::string_view::npos || first == start || first > start + 3 || cell[start] == '0') {
    return std::nullopt;
  }
  std::string plain(cell.substr(0, first));
  cell.remove_prefix(first);
  while (cell.size() >= 4 && cell.front() == separator && std::all_of(&cell[1], &cell[1] + 3, is_digit)) {
    plain += cell.substr(1, 3);
    cell.remove_prefix(4);
  }
  if (!std::all_of(plain.begin() + static_cast<std::ptrdiff_t>(start), plain.end(), is_digit)) return std::nullopt;
  if (contains(cell, separator) || (!cell.empty() && !contains(".,", cell.front()))) return std::nullopt;
  return plain += cell;
}

}  // namespace minfilt::tb
