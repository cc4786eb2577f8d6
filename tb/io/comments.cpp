#include "tb/io/comments.h"

#include <algorithm>

#include "models/numeric/error.h"
#include "models/numeric/text.h"

namespace minfilt::tb {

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
