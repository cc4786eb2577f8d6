#include "tb/io/content_lines.h"

#include <algorithm>
#include <array>
#include <utility>

#include "models/numeric/text.h"
#include "tb/io/cells.h"

namespace minfilt::tb {
namespace {

using detail::contains;
using detail::trim;

constexpr size_t kLinesAhead = 1000;
constexpr size_t kBytesAhead = 1 << 20;
constexpr int kMostLinesInACell = 100;

/// Lines without any of these need no closer look.
constexpr auto kMarksCommentOrQuote = [] {
  std::array<bool, 256> marks{};
  for (const char letter : std::string_view("#%/\"")) marks[static_cast<unsigned char>(letter)] = true;
  return marks;
}();

/// A # or % starts a comment only behind a value, so that headers such as "Gain %" and "Run #" stay whole.
size_t start_of_trailing_comment(std::string_view line) {
  bool quoted = false;
  char previous = 'a';
  for (size_t i = 1; i < line.size(); ++i) {
    const char before = line[i - 1];
    if (before == '"') quoted = !quoted;
    if (!detail::is_blank(before)) previous = before;
    const bool is_mark = line[i] == '#' || (line[i] == '%' && (detail::is_blank(before) || contains(",;]", before)));
    if (!is_mark || quoted || !(detail::is_digit(previous) || contains(".,;[]{}", previous))) continue;
    const std::string_view digits = line.substr(i + 1, line.find_first_of("#_", i + 1) - i - 1);
    // Windows prints infinity as 1.#INF, and VHDL writes 16#FF#.
    const bool is_in_a_number =
        line[i] == '#' &&
        (before == '.' || (detail::is_digit(before) && is_hexadecimal(digits) && i + 1 + digits.size() < line.size()));
    const bool is_a_cell =
        is_in_a_number || is_spreadsheet_error(line.substr(i)) || (i + 1 < line.size() && contains(",;", line[i + 1]));
    if (!is_a_cell) return i;
  }
  return line.size();
}

bool ends_inside_quoted_cell(std::string_view line) {
  bool quoted = false;
  char previous = ',';
  for (const char letter : line) {
    if (letter == '"' && (quoted || contains(",;\t\"", previous))) quoted = !quoted;
    if (letter != ' ') previous = letter;
  }
  return quoted;
}

}  // namespace

const std::deque<ContentLines::Line>& ContentLines::look_ahead() {
  size_t bytes = 0;
  std::string_view text;
  while (ahead_.size() < kLinesAhead && (bytes < kBytesAhead || ahead_.size() < 3) && fetch(text)) {
    ahead_.push_back({line_number_, std::string(text), std::exchange(latest_comment_, {})});
    bytes += text.size();
  }
  return ahead_;
}

bool ContentLines::next(std::string_view& line) {
  if (ahead_.empty()) return fetch(line);
  line_number_ = ahead_.front().number;
  current_ = std::move(ahead_.front().text);
  ahead_.pop_front();
  line = current_;
  return true;
}

bool ContentLines::fetch(std::string_view& line) {
  while (!ended_ && lines_.next(line)) {
    line_number_ = lines_.line_number();
    const bool plain = !slash_comments_.is_open() && std::none_of(line.begin(), line.end(), [](char letter) {
      return kMarksCommentOrQuote[static_cast<unsigned char>(letter)];
    });
    if (!plain) line = without_comments(line);
    // A spreadsheet saves an empty row as its delimiters.
    const auto is_filler = [](char letter) { return detail::is_blank(letter) || letter == ',' || letter == ';'; };
    if (!std::all_of(line.begin(), line.end(), is_filler) && telling_comments_.admits_content()) return true;
  }
  ended_ = true;
  slash_comments_.check_closed(name());
  telling_comments_.finish(name());
  return false;
}

std::string_view ContentLines::without_comments(std::string_view line) {
  const std::string_view text = trim(line);
  if (!slash_comments_.is_open()) {
    const bool is_code = is_spreadsheet_error(text) || detail::starts_with(text, "#include");
    if ((contains("#%", text.front()) && !is_code) || detail::starts_with(text, "//")) {
      telling_comments_.take(text, lines_);
      latest_comment_ = text.substr(std::min(text.find_first_not_of("#%/ "), text.size()));
      return {};
    }
    if (contains(text, '"')) {
      line = with_whole_quoted_cells(line);
      return line.substr(0, start_of_trailing_comment(line));
    }
    line = line.substr(0, start_of_trailing_comment(line));
  }
  return slash_comments_.strip(line, line_number_);
}

std::string_view ContentLines::with_whole_quoted_cells(std::string_view line) {
  if (!ends_inside_quoted_cell(line)) return line;
  current_ = line;
  for (int joined = 0; ends_inside_quoted_cell(current_); ++joined) {
    if (joined == kMostLinesInACell || current_.size() > kBytesAhead || !lines_.next(line)) {
      fail("a quoted cell starts here and is never closed; add the closing quote");
    }
    current_ += ' ';
    current_ += line;
  }
  return current_;
}

}  // namespace minfilt::tb
