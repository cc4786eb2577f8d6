#include "workbench/explore/axis.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "models/numeric/error.h"
#include "models/numeric/text.h"

namespace minfilt::workbench {
namespace {

using detail::is_digit;

/// Texts that differ in one whole number: before + first + after, up to before + last + after.
struct Range {
  std::string before;
  std::string after;
  uint64_t first = 0;
  uint64_t last = 0;
  uint64_t step = 1;
};

[[noreturn]] void refuse_size(const std::string& points) {
  throw Error(fmt::format("the sweep has {} points, and the limit is {}; vary fewer values", points, kMaxSweepPoints));
}

std::optional<Range> parse_range(std::string_view text) {
  const size_t dots = text.find("..");
  if (dots == std::string_view::npos || detail::contains(text, '/')) return std::nullopt;
  const std::string_view from = detail::trim(text.substr(0, dots));
  std::string_view to = detail::trim(text.substr(dots + 2));

  // What follows the last value is a step, or modes for every value.
  Range range;
  std::string_view modes;
  for (auto colons = std::count(to.begin(), to.end(), ':') - std::count(from.begin(), from.end(), ':'); colons > 0;
       --colons) {
    const size_t colon = to.rfind(':');
    if (const auto step = detail::to_integer<uint64_t>(to.substr(colon + 1))) {
      range.step = *step;
    } else {
      modes = std::string_view(to.data() + colon, to.size() - colon + modes.size());
    }
    to = to.substr(0, colon);
  }

  // The number that counts is the one in which the two ends first differ; if they are equal, the last.
  auto start = static_cast<size_t>(std::mismatch(from.begin(), from.end(), to.begin(), to.end()).first - from.begin());
  if (from == to) start = from.find_last_of("0123456789") + 1;
  while (start > 0 && is_digit(from[start - 1])) --start;
  const auto end_of_number = [start](std::string_view end) {
    return std::min(end.find_first_not_of("0123456789", start), end.size());
  };
  const auto first = detail::to_integer<uint64_t>(from.substr(start, end_of_number(from) - start));
  const auto last = detail::to_integer<uint64_t>(to.substr(start, end_of_number(to) - start));
  // 0.1..0.25 would count 1 to 25 behind the point.
  const bool is_fraction = start > 0 && from[start - 1] == '.' && from.find_first_of("Qq") == std::string_view::npos;
  if (range.step == 0)
    throw Error("the range " + detail::quote(text) +
                " has a step of 0; its values must differ in one whole number, as in 8..16:2");
  if (!first || !last || is_fraction || from.substr(end_of_number(from)) != to.substr(end_of_number(to))) {
    throw Error("the ends of the range " + detail::quote(text) +
                " must differ in one whole number, as in 8..16, 8..16:2 or Q1.7..Q1.15; list other values with commas");
  }
  range.before = from.substr(0, start);
  range.after = std::string(from.substr(end_of_number(from))) += modes;
  range.first = *first;
  range.last = *last;
  return range;
}

}  // namespace

std::vector<std::string> split_values(std::string_view list) {
  std::vector<std::string> values(1);
  int depth = 0;
  for (const char letter : list) {
    if (detail::contains("<[{", letter)) ++depth;
    if (detail::contains(">]}", letter)) --depth;
    if (letter == ',' && depth <= 0) {
      values.emplace_back();
    } else {
      values.back() += letter;
    }
  }
  for (std::string& value : values) value = std::string(detail::trim(value));
  return values;
}

void add_values(Axis& axis, const std::string& value) {
  const std::optional<Range> range = parse_range(value);
  if (!range) {
    axis.values.push_back(value);
    return;
  }
  const bool rising = range->first <= range->last;
  const uint64_t steps = (rising ? range->last - range->first : range->first - range->last) / range->step;
  if (steps >= kMaxSweepPoints || axis.values.size() + steps >= kMaxSweepPoints) {
    refuse_size("over " + std::to_string(std::max<uint64_t>(steps, kMaxSweepPoints)));
  }
  for (uint64_t i = 0; i <= steps; ++i) {
    const uint64_t number = rising ? range->first + i * range->step : range->first - i * range->step;
    axis.values.push_back(range->before + std::to_string(number) + range->after);
  }
}

size_t points_on(const std::vector<Axis>& axes) {
  double points = 1;
  for (const Axis& axis : axes) points *= static_cast<double>(axis.values.size());
  if (points > kMaxSweepPoints) refuse_size(fmt::format("{:.15g}", points));
  return static_cast<size_t>(points);
}

std::vector<std::string> values_at(const std::vector<Axis>& axes, size_t point) {
  std::vector<std::string> values(axes.size());
  for (size_t i = axes.size(); i > 0; --i) {
    const std::vector<std::string>& choices = axes[i - 1].values;
    values[i - 1] = choices[point % choices.size()];
    point /= choices.size();
  }
  return values;
}

}  // namespace minfilt::workbench
