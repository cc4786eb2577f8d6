#include "workbench/options/values.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "models/fast/instruction_sets.h"
#include "models/layer/shape.h"
#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/comments.h"
#include "tb/io/number_ratio.h"
#include "tb/platform/options.h"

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

std::optional<double> hertz_in(std::string_view text) {
  // A negative scale marks a period.
  constexpr std::array<std::pair<std::string_view, double>, 16> kUnits{{{"ghz", 1e9},
                                                                        {"mhz", 1e6},
                                                                        {"khz", 1e3},
                                                                        {"hz", 1},
                                                                        {"gsps", 1e9},
                                                                        {"msps", 1e6},
                                                                        {"ksps", 1e3},
                                                                        {"sps", 1},
                                                                        {"gs/s", 1e9},
                                                                        {"ms/s", 1e6},
                                                                        {"ks/s", 1e3},
                                                                        {"k", 1e3},
                                                                        {"ps", -1e12},
                                                                        {"ns", -1e9},
                                                                        {"us", -1e6},
                                                                        {"", 1}}};
  const std::string lowered = detail::lower_case(detail::trim(text));
  const auto [unit, scale] = *std::find_if(kUnits.begin(), kUnits.end(),
                                           [&](const auto& each) { return detail::ends_with(lowered, each.first); });
  const std::optional<Number> number = number_in(std::string_view(lowered).substr(0, lowered.size() - unit.size()));
  if (!number) return std::nullopt;
  const auto value = static_cast<double>(number->approximate());
  return scale > 0 || value <= 0 ? value * std::abs(scale) : -scale / value;
}

std::vector<std::string_view> items_of(std::string_view list) {
  list = detail::trim(list);
  if (detail::starts_with(list, "[") && detail::ends_with(list, "]")) list = list.substr(1, list.size() - 2);
  return detail::split(list, ',');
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
  std::vector<Fraction> points;
  for (const std::string_view point : items_of(text)) {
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

std::string parse_instruction_set(std::string_view text) {
  const std::vector<std::string>& names = fast::instruction_sets();
  std::string name = detail::lower_case(detail::trim(text));
  if (std::find(names.begin(), names.end(), name) != names.end()) return name;
  throw Error("this processor has no instruction set " + detail::quote(text) + "; use " + detail::list_choices(names));
}

int bus_width(std::string_view text) {
  if (detail::lower_case(detail::trim(text)) == "ideal") return 0;
  const int bits = small_number(text, 8, kMaxBusWidth);
  if (bits % 8 != 0)
    throw Error(detail::quote(text) + " bits are no whole bytes; give a width such as 32 or 64, or ideal");
  return bits;
}

NpyHeader raw_sample_type(std::string_view text) {
  const std::string lowered = detail::lower_case(detail::trim(text));
  std::string_view name = lowered;
  NpyHeader type;
  type.big_endian = detail::ends_with(name, "be");
  if (type.big_endian || detail::ends_with(name, "le")) name.remove_suffix(name == "double" ? 0 : 2);
  const std::vector<std::string> names{"int8",    "int16",   "int24",   "int32",   "int64",
                                       "uint8",   "uint16",  "uint24",  "uint32",  "uint64",
                                       "float16", "float32", "float64", "offset8", "offset16"};
  const std::string& known = names[choose("type", name, names)];
  type.kind = known.front();
  type.item_bytes = static_cast<size_t>(std::stoi(known.substr(known.find('t') + 1)) / 8);
  return type;
}

double real_number(const std::string& text) {
  const size_t slash = text.find('/');
  const std::optional<Number> top = number_in(std::string_view(text).substr(0, slash));
  const std::optional<Number> bottom = number_in(slash == std::string::npos ? "1" : text.substr(slash + 1));
  if (top && bottom && bottom->approximate() != 0)
    return static_cast<double>(top->approximate() / bottom->approximate());
  throw Error(detail::quote(text) + " is no number; give one such as -0.5 or 1/255");
}

int channel_count(const std::string& text) {
  try {
    return detail::lower_case(detail::trim(text)) == "all" ? 0 : small_number(text, 1, kMaxChannels);
  } catch (const Error& error) {
    throw Error(std::string(error.what()) + " (or give all)");
  }
}

Shape image_size(std::string_view text) {
  const Sides sides = sides_of(text);
  if (!sides.down) throw Error("give the rows and the columns, such as 1080x1920");
  return {whole_number(*sides.down, 1, kMaxImageSide), whole_number(sides.across, 1, kMaxImageSide)};
}

// A comma parts two shapes if it stands between sizes with an x, and otherwise two sizes.
std::vector<Dimensions> shapes_in(const std::string& text) {
  std::vector<Dimensions> shapes;
  const std::string lowered = detail::lower_case(text);
  for (const std::string_view group : detail::split(lowered, ';')) {
    const std::vector<std::string_view> parts = detail::split(group, ',');
    const bool are_shapes =
        std::all_of(parts.begin(), parts.end(), [](std::string_view part) { return detail::contains(part, 'x'); });
    for (size_t i = 0; i < parts.size(); ++i) {
      if (are_shapes || i == 0) shapes.emplace_back();
      for (const std::string_view size : detail::split(parts[i], 'x'))
        shapes.back().push_back(static_cast<int64_t>(whole_number(size, 1, kMaxTensorValues)));
      count_values(shapes.back());
    }
  }
  return shapes;
}

std::vector<double> real_numbers(std::string_view text) {
  std::vector<double> numbers;
  for (const std::string_view item : items_of(text)) numbers.push_back(real_number(std::string(detail::trim(item))));
  return numbers;
}

double decibels(const std::string& text) {
  constexpr int kFarthest = 1000;
  const std::string lowered = detail::lower_case(detail::trim(text));
  const std::optional<Number> number =
      number_in(std::string_view(lowered).substr(0, lowered.size() - (detail::ends_with(lowered, "db") ? 2 : 0)));
  if (number && std::abs(number->approximate()) <= kFarthest) return static_cast<double>(number->approximate());
  throw Error(detail::quote(text) + " is no number of decibels from -1000 to 1000; give one such as 60");
}

double frequency(const std::string& text) {
  constexpr double kSlowest = 1e3;
  constexpr double kFastest = 1e11;
  const double hertz = hertz_in(text).value_or(0);
  if (hertz >= kSlowest && hertz <= kFastest) return hertz;
  throw Error(detail::quote(text) +
              " is no clock from 1 kHz to 100 GHz; give a rate or a period, such as 250MHz, 250e6 or 4ns");
}

double sample_rate(const std::string& text) {
  constexpr double kSlowest = 1e-3;
  constexpr double kFastest = 1e13;
  const double hertz = hertz_in(text).value_or(0);
  if (hertz >= kSlowest && hertz <= kFastest) return hertz;
  throw Error(detail::quote(text) + " is no rate from 0.001 to 1e13 samples a second; give one such as 48kHz or 2e9");
}

std::vector<Band> bands_in(std::string text, std::optional<double> sample_rate) {
  text.erase(std::remove_if(text.begin(), text.end(), [](char letter) { return detail::contains("[]", letter); }),
             text.end());
  std::vector<Band> bands;
  for (const std::string_view band : detail::split(text, ',')) {
    const size_t dots = band.find("..");
    const std::string_view from = band.substr(0, dots);
    const std::string_view to = dots == std::string_view::npos ? "" : band.substr(dots + 2);
    const std::optional<double> low = hertz_in(from);
    const std::optional<double> high = hertz_in(to);
    if (!low || !high || detail::starts_with(to, "."))
      throw Error(quote(band) + " is no band; give its two ends, such as 0..0.2 or 0..4kHz");
    const bool has_a_unit = !number_in(from) || !number_in(to);
    if (has_a_unit && !sample_rate)
      throw Error(quote(band) + " is in hertz; give --sample-rate too, or fractions of the Nyquist frequency");
    if (has_a_unit && (number_in(to) || (number_in(from) && *low != 0)))
      throw Error(quote(band) + " has a unit at one end only; give both one, as in 6kHz..24kHz");
    const double nyquist = has_a_unit ? sample_rate.value_or(0) / 2 : 1;
    constexpr double kRounding = 1 + 1e-12;
    if (*low < 0 || *low > *high || *high > nyquist * kRounding) {
      throw Error(fmt::format("{} must rise from 0 or more to at most the Nyquist frequency, which is {:g}{}",
                              quote(band), nyquist,
                              has_a_unit  ? " Hz"
                              : *high > 1 ? "; for hertz, give a unit and --sample-rate"
                                          : ""));
    }
    bands.push_back({std::min(*low / nyquist, 1.0), std::min(*high / nyquist, 1.0)});
  }
  return bands;
}

std::map<int, int> weight_moves(std::string_view text) {
  text = detail::trim(text);
  if (detail::starts_with(text, "[") && detail::ends_with(text, "]")) text = text.substr(1, text.size() - 2);
  std::map<int, int> moves;
  for (const std::string_view move : detail::split(text, ',')) {
    const std::vector<std::string_view> parts = detail::split(move, ':');
    const std::optional<Number> steps = parts.size() == 2 ? number_in(parts[1]) : std::nullopt;
    constexpr int kFarthest = 1 << 20;
    if (!steps || !steps->is_integer() || std::abs(steps->approximate()) > kFarthest)
      throw Error(quote(move) + " is not TAP:STEPS, such as 3:+1 or 17:-1");
    if (!moves.emplace(small_number(parts[0], 0, kMaxTaps - 1), static_cast<int>(steps->approximate())).second)
      throw Error("tap " + quote(parts[0]) + " is moved twice; add its steps up");
  }
  return moves;
}

Budget budget_in(std::string_view text) {
  Budget budget;
  for (const std::string_view item : detail::split(text, ',')) {
    const size_t equals = item.find('=');
    if (equals == std::string_view::npos)
      throw Error(detail::quote(detail::trim(item)) + " is no limit; write them as dsp=220,block-rams=280,logic=53200");
    std::string name(detail::trim(item.substr(0, equals)));
    std::replace(name.begin(), name.end(), '_', '-');
    const size_t resource = detail::choose("resource", name, resource_names());
    if (budget.limits.at(resource)) throw Error(name + " has two limits; give one");
    budget.limits.at(resource) =
        static_cast<int64_t>(whole_number(detail::trim(item.substr(equals + 1)), 0, INT64_MAX));
  }
  return budget;
}

Shard parse_shard(const std::string& text) {
  const std::vector<std::string_view> parts = detail::split(text, '/');
  if (parts.size() != 2)
    throw Error(detail::quote(text) + " is not K/N; give one such as 0/4, for the first of four shards");
  const size_t count = whole_number(parts[1], 1, kMaxSweepPoints);
  const size_t index = whole_number(parts[0], 0, kMaxSweepPoints);
  if (index >= count)
    throw Error(fmt::format("shards count from 0, so those of {0} are 0/{0} to {1}/{0}", count, count - 1));
  return {index, count};
}

char decimal_mark(const std::string& text) {
  return text == "," || (text != "." && choose("decimal mark", text, {"point", "comma"}) == 1) ? ',' : '.';
}

}  // namespace minfilt::workbench
