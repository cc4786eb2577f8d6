#include "workbench/cli/option_values.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/comments.h"
#include "tb/io/number_ratio.h"

namespace minfilt::workbench {
namespace {

using detail::choose;
using detail::quote;

constexpr long double kGreatestChance = 0.999L;  // At 1 the stream would never end.

std::optional<detail::Rational> rational_in(std::string_view text) {
  const std::optional<Number> number = number_in(text);
  if (!number) return std::nullopt;
  const Ratio ratio = to_ratio(*number, 0);
  return detail::Rational(ratio.numerator) / detail::Rational(ratio.denominator);
}

}  // namespace

std::optional<Number> number_in(std::string_view text) {
  std::string digits(detail::trim(text));
  digits.erase(std::remove(digits.begin(), digits.end(), '_'), digits.end());
  Number number;
  return parse_number(digits, '.', number) == NumberStatus::Ok ? std::optional(number) : std::nullopt;
}

uint64_t whole_number(std::string_view text, uint64_t lowest, uint64_t highest) {
  const std::optional<Number> number = number_in(text);
  if (number && number->is_integer()) {
    const long double value = std::round(number->approximate());
    if (value >= static_cast<long double>(lowest) && value <= static_cast<long double>(highest)) {
      return number->ten == 0 ? number->digits : static_cast<uint64_t>(value);
    }
  }
  throw Error(fmt::format("{} is not a whole number from {} to {}", quote(text), lowest, highest));
}

int small_number(std::string_view text, int lowest, int highest) {
  return static_cast<int>(whole_number(text, lowest, highest));
}

double chance(std::string_view text) {
  const std::optional<Number> number = number_in(text);
  if (number && number->approximate() >= 0 && number->approximate() <= kGreatestChance)
    return static_cast<double>(number->approximate());
  throw Error(fmt::format("{} is not a chance from 0 to {:.3f}", quote(text), kGreatestChance));
}

int radix(std::string_view text) {
  constexpr std::array<int, 3> kRadices{16, 2, 10};
  return kRadices.at(choose("radix", text, {"16", "2", "10"}));
}

std::vector<int> block_sizes(std::string_view text) {
  std::vector<int> sizes;
  for (const std::string_view part : detail::split(text, '+')) {
    const int size = detail::to_integer<int>(part).value_or(0);
    if (size < 1 || size > kMaxTaps) throw Error(quote(text) + " is not a sum of the blocks' taps, such as 3+1+3");
    sizes.push_back(size);
  }
  return sizes;
}

FormatSpec sample_format(const std::string& text) {
  const FormatSpec spec = parse_format(text);
  if (spec.format.width <= kMaxSampleBits) return spec;
  throw Error(fmt::format("{} has {} bits, and samples and weights take at most {}", quote(text), spec.format.width,
                          kMaxSampleBits));
}

Fraction fraction(std::string_view text) {
  const size_t slash = text.find('/');
  const std::optional<detail::Rational> top = rational_in(text.substr(0, slash));
  const std::optional<detail::Rational> bottom =
      slash == std::string_view::npos ? 1 : rational_in(text.substr(slash + 1));
  if (!top || !bottom || *bottom == 0)
    throw Error(quote(text) + " is not a number or a fraction, such as -2, 0.25 or 1/3");
  const detail::Rational value = *top / *bottom;
  if (std::max<detail::BigInt>(abs(numerator(value)), denominator(value)) > std::numeric_limits<int64_t>::max()) {
    throw Error(quote(text) + " needs over 63 bits as a fraction; write a third, say, as 1/3");
  }
  return {numerator(value).convert_to<int64_t>(), denominator(value).convert_to<int64_t>()};
}

std::vector<Fraction> point_list(std::string_view text) {
  text = detail::trim(text);
  if (detail::starts_with(text, "[") && detail::ends_with(text, "]")) text = text.substr(1, text.size() - 2);
  std::vector<Fraction> points;
  for (const std::string_view point : detail::split(text, ',')) {
    if (detail::starts_with(detail::lower_case(point), "inf"))
      throw Error("infinity is always one of the points; list the finite ones alone");
    points.push_back(fraction(point));
  }
  return points;
}

Sides sides_of(std::string_view text) {
  for (const std::string_view mark : {"x", "X", "\xC3\x97"}) {
    const size_t at = text.find(mark);
    if (at == std::string_view::npos || detail::trim(text.substr(0, at)) == "0") continue;  // 0x10 is 16.
    const Sides sides{text.substr(0, at), text.substr(at + mark.size())};
    if (at == 0 || sides.across.empty() || sides_of(sides.across).down) {
      throw Error(quote(text) + " is neither one value, nor two as ROWSxCOLUMNS");
    }
    return sides;
  }
  return {std::nullopt, text};
}

}  // namespace minfilt::workbench
