#include "tb/io/declaration.h"

#include <algorithm>
#include <array>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/comments.h"

namespace minfilt::tb {
namespace {

using detail::contains;
using detail::trim;

constexpr std::string_view kBetweenNames = " \t<>,:=\"'{}([.*/+-";

/// "fliplr([1 2])" is not 1, 2. Only the calls that make an array leave the values alone.
void refuse_calls(std::string_view code, const LinePlace& line) {
  while (contains(code, '(')) {
    const std::string_view call = trim(code.substr(0, code.find('(')));
    const std::string_view name = call.substr(call.rfind('.') + 1);
    const bool is_array = name.empty() || name == "array" || name == "asarray" || name == "tensor" || name == "double";
    if (!is_array || call.find_first_of("*/+-") != std::string_view::npos) {
      line.fail(detail::quote(call) + " may change the list's values; write the final values alone");
    }
    code.remove_prefix(code.find('(') + 1);
  }
}

std::optional<int> bits_of_signed_type(std::string_view word) {
  constexpr std::array<std::pair<std::string_view, int>, 8> kTypes{{{"int8_t", 8},
                                                                    {"q7_t", 8},
                                                                    {"int16_t", 16},
                                                                    {"q15_t", 16},
                                                                    {"short", 16},
                                                                    {"int32_t", 32},
                                                                    {"q31_t", 32},
                                                                    {"int", 32}}};
  for (const auto& [name, bits] : kTypes) {
    if (word == name) return bits;
  }
  return std::nullopt;
}

}  // namespace

Declaration read_declaration(std::string_view code, const LinePlace& line) {
  refuse_calls(code.substr(code.rfind('=') + 1), line);
  Declaration declaration;
  declaration.assigns_the_list_itself = detail::ends_with(code, "=");
  const size_t open = code.find('[');
  const size_t close = code.rfind(']');
  if (open != std::string_view::npos && close != std::string_view::npos && open < close) {
    declaration.size = detail::to_integer<uint64_t>(trim(code.substr(open + 1, close - open - 1)));
  }
  std::string_view names = code.substr(0, code.find_first_of("[=("));
  const bool is_another_type =
      names.find("unsigned") != std::string_view::npos || names.find("long") != std::string_view::npos;
  for (std::string_view word; !(word = take_word(names, kBetweenNames)).empty();) {
    if (!declaration.signed_bits && !is_another_type) declaration.signed_bits = bits_of_signed_type(word);
    declaration.name = word;
  }
  return declaration;
}

void Declaration::convert(Number& value) const {
  if (!signed_bits || value.negative || value.ten != 0 || !value.long_digits.empty()) return;
  if (value.digits >> (*signed_bits - 1) == 1) value.assign(true, (uint64_t{1} << *signed_bits) - value.digits);
}

bool Declaration::may_be_changed_by(std::string_view line) const {
  if (name.empty()) return std::any_of(line.begin(), line.end(), detail::is_digit);
  for (std::string_view statement : detail::split(line, ';')) {
    const std::string_view first = take_word(statement, kBetweenNames);
    if (first == name || (!first.empty() && detail::is_digit(first.front()))) return true;
  }
  return false;
}

}  // namespace minfilt::tb
