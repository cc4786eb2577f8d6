#include "models/numeric/error.h"

#include <algorithm>
#include <numeric>

#include "models/numeric/text.h"

namespace minfilt::detail {
namespace {

constexpr size_t kLongestQuote = 60;

size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    size_t diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      const size_t replaced = diagonal + (letter == to[i - 1] ? 0 : 1);
      diagonal = row[i];
      row[i] = std::min({replaced, row[i] + 1, row[i - 1] + 1});
    }
  }
  return row.back();
}

bool continues_a_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0) == 0x80;
}

}  // namespace

std::string quote(std::string_view text) {
  size_t length = std::min(text.size(), kLongestQuote);
  while (length > 0 && length < text.size() && continues_a_character(text[length])) --length;
  std::string result = "'";
  for (const char letter : text.substr(0, length)) {
    const auto byte = static_cast<unsigned char>(letter);
    if (byte < 0x20 || byte == 0x7F) {
      result += {'\\', 'x', kHexDigits[byte >> 4], kHexDigits[byte & 15]};
    } else {
      result += letter;
    }
  }
  return result + (length < text.size() ? "...'" : "'");
}

std::string list_choices(const std::vector<std::string>& choices) {
  std::string result;
  for (size_t i = 0; i < choices.size(); ++i) {
    if (i > 0) result += i + 1 == choices.size() ? " or " : ", ";
    result += choices[i];
  }
  return result;
}

std::string suggestion(std::string_view word, const std::vector<std::string>& choices) {
  const std::string typed = lower_case(word.substr(0, kLongestQuote));
  const std::string* nearest = nullptr;
  size_t least = std::max<size_t>(2, typed.size() / 2) + 1;
  for (const std::string& choice : choices) {
    const std::string candidate = lower_case(choice.substr(0, kLongestQuote));
    size_t distance = edit_distance(typed, candidate);
    if (typed.size() >= 3 && starts_with(candidate, typed)) distance = std::min<size_t>(distance, 2);
    if (distance < least) {
      least = distance;
      nearest = &choice;
    }
  }
  return nearest == nullptr ? "" : "; did you mean " + quote(*nearest) + "?";
}

size_t choose(std::string_view what, std::string_view word, const std::vector<std::string>& choices) {
  const auto found = std::find(choices.begin(), choices.end(), lower_case(trim(word)));
  if (found != choices.end()) return static_cast<size_t>(found - choices.begin());
  throw Error("unknown " + std::string(what) + " " + quote(word) + "; use " + list_choices(choices) +
              suggestion(word, choices));
}

}  // namespace minfilt::detail
