#include "tb/io/comments.h"

#include <fmt/format.h>

#include <algorithm>

#include "models/numeric/text.h"

namespace minfilt::tb {

using detail::skip_prefix;

std::string_view SlashComments::strip(std::string_view line, uint64_t line_number) {
  if (!is_open() && !detail::contains(line, '/')) return line;
  kept_.clear();
  while (!line.empty()) {
    if (is_open()) {
      const size_t end = line.find("*/");
      if (end == std::string_view::npos) break;
      line.remove_prefix(end + 2);
      opened_on_ = 0;
      kept_ += ' ';
    } else if (detail::skip_prefix(line, "/*")) {
      opened_on_ = line_number;
    } else if (detail::starts_with(line, "//")) {
      break;
    } else {
      kept_ += line.front();
      line.remove_prefix(1);
    }
  }
  return kept_;
}

void SlashComments::check_closed(const std::string& file_name) const {
  if (is_open()) throw Error(place_in(file_name, opened_on_) + ": this /* comment is never closed; end it with */");
}

void TellingComments::take(std::string_view comment, const LineReader& lines) {
  if (comment == "%{" && open_blocks_++ == 0) block_line_ = lines.line_number();
  if (comment == "%}" && open_blocks_ > 0) --open_blocks_;
  if (open_blocks_ > 0) return;
  if (skip_prefix(comment, "# ")) return take_octave_header(comment, lines);
  const std::string_view word = take_word(comment, " \t(");
  const bool is_inside_data =
      rows_ > 0 && (word == "#ifdef" || word == "#ifndef") && detail::trim(comment) != "__cplusplus";
  if (word == "#if" || word == "#elif" || word == "#else" || is_inside_data) {
    lines.fail(std::string(word) + " leaves it to a compiler which values count; keep only those that do");
  }
}

void TellingComments::take_octave_header(std::string_view text, const LineReader& lines) {
  constexpr const char* kRemedy = "; save one vector, with save -ascii -double";
  if (skip_prefix(text, "name: ")) {
    if (variables_++ > 0 && rows_ > 0) lines.fail("a second variable starts here, " + detail::quote(text) + kRemedy);
  } else if (variables_ == 0) {
    return;
  } else if (skip_prefix(text, "type: ")) {
    if (detail::ends_with(text, "range") || detail::starts_with(text, "sparse")) {
      lines.fail("Octave does not write out the values of a " + detail::quote(text) + kRemedy);
    }
  } else if (skip_prefix(text, "ndims: ")) {
    lines.fail(std::string("Octave writes this array's sizes among its values") + kRemedy);
  } else if (skip_prefix(text, "rows: ")) {
    promised_rows_ = detail::to_integer<uint64_t>(text);
    rows_line_ = lines.line_number();
  }
}

bool TellingComments::admits_content() {
  if (open_blocks_ > 0) return false;
  ++rows_;
  return true;
}

void TellingComments::finish(const std::string& file_name) const {
  if (open_blocks_ > 0) throw Error(place_in(file_name, block_line_) + ": this %{ comment is never closed; add %}");
  if (promised_rows_ > rows_) {
    throw Error(fmt::format("{}: the header promises {} rows, and the file holds {}; save it again",
                            place_in(file_name, rows_line_), *promised_rows_, rows_));
  }
}

std::string_view take_word(std::string_view& text, std::string_view separators) {
  const auto separates = [separators](char letter) {
    return std::find(separators.begin(), separators.end(), letter) != separators.end();
  };
  size_t start = 0;
  while (start < text.size() && separates(text[start])) ++start;
  size_t end = start;
  while (end < text.size() && !separates(text[end])) ++end;
  const std::string_view word = text.substr(start, end - start);
  text.remove_prefix(end);
  return word;
}

}  // namespace minfilt::tb
