#include "tb/io/declaration.h"

#include <fmt/format.h>

#include <regex>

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

}  // namespace

CType::CType(std::string_view code) {
  static const std::regex floating(R"(\b(double|(float|real)\w*|f32|f64)\b)");
  static const std::regex is_unsigned(R"(\b(unsigned|(\w+_)?x?u(int|word|short|char|long|_?\d)\w*)\b)");
  // The first two groups are widths, and the next two are the numbers of top bits.
  static const std::regex sized(
      R"(\b(?:(?:\w+_)?(?:[sx]?int|int_least|[si]|fract|word|alt_)(\d\d?)(?:_t)?\b|\w+_int *< *(\d\d?))"
      R"(|q(7|15|31)(?:_t)?\b|signed *\[(\d\d?):0\] *$|(short(?:int)?\b)|(signed char\b)))");
  static const std::regex plain(R"(\b(?:(long long)|(long)|int)\b)");
  const std::string text = detail::lower_case(code.substr(0, 256));
  std::smatch match;
  is_floating_ = std::regex_search(text, floating);
  if (is_floating_ || std::regex_search(text, is_unsigned)) {
    signed_bits_ = 0;
  } else if (std::regex_search(text, match, sized)) {
    const int width = detail::to_integer<int>(match.str(1) + match.str(2)).value_or(match[5].matched ? 16 : 8);
    signed_bits_ = detail::to_integer<int>(match.str(3) + match.str(4)).value_or(width - 1) + 1;
  } else if (std::regex_search(text, match, plain)) {
    signed_bits_ = match[1].matched || match[2].matched ? 64 : 32;
    if (!match[1].matched) narrowest_bits_ = *signed_bits_ / 2;
  }
}

void CType::convert(std::string_view literal, Number& value, const ReadOptions& options, const LinePlace& line) const {
  if (value.negative || value.ten != 0 || !value.long_digits.empty() || value.digits == 0) return;
  const int bits = 64 - __builtin_clzll(value.digits);
  bool is_negative = bits == signed_bits_;
  const bool fills_its_digits = bits >= 8 && literal.size() == 2 + static_cast<size_t>(bits + 3) / 4;
  if (literal.find_first_of("xX") == 1 && (!signed_bits_ || bits == narrowest_bits_)) {
    is_negative = options.word_format && options.word_format->is_signed && options.word_format->width == bits;
    if (!options.word_format && (signed_bits_ || (fills_its_digits && bits % 4 == 0))) {
      line.fail(
          fmt::format("{0} is negative if the array's type is signed and has {1} bits, which the file leaves open; "
                      "give {2} int{1} if so, or else uint{1}",
                      detail::quote(literal), bits, options.format_option));
    }
  }
  if (is_negative) value.assign(true, static_cast<uint64_t>((UInt128{1} << bits) - value.digits));
}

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
  // The array's own name, such as real_taps, says nothing of its type.
  static const std::regex name_and_sizes(R"(\w+\s*(\[[^\]]*\]\s*)*(=.*)?$)");
  declaration.type = CType(std::regex_replace(std::string(code.substr(0, 256)), name_and_sizes, ""));
  for (std::string_view word; !(word = take_word(names, kBetweenNames)).empty();) declaration.name = word;
  return declaration;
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
