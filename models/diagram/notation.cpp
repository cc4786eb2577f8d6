#include "models/diagram/notation.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <string_view>

namespace minfilt::diagram::detail {
namespace {

constexpr int kLongestName = 48;        ///< This many characters keep the caption on one line.
constexpr int kLargestPlainPower = 12;  ///< Beyond 4096, an exponent is easier to read than the digits.

/// Returns the first character's bytes, or 0 if it is invalid UTF-8, a control character, or forbidden in XML.
size_t printable_bytes(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return lead >= ' ' && lead != 0x7f ? 1 : 0;
  const size_t bytes = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc0 || lead > 0xf4 || text.size() < bytes) return 0;
  unsigned code = lead & (0x7fU >> bytes);
  for (const char letter : text.substr(1, bytes - 1)) {
    const auto byte = static_cast<unsigned char>(letter);
    if ((byte & 0xc0U) != 0x80) return 0;
    code = code << 6U | (byte & 0x3fU);
  }
  const unsigned lowest = bytes == 4 ? 0x10000 : bytes == 3 ? 0x800 : 0xa0;
  const bool is_reserved = (code >= 0xd800 && code <= 0xdfff) || code == 0xfffe || code == 0xffff || code > 0x10ffff;
  return code >= lowest && !is_reserved ? bytes : 0;
}

std::string printable(std::string_view text) {
  std::string result;
  for (int count = 0; !text.empty(); ++count) {
    if (count == kLongestName) return result + "…";
    const size_t bytes = printable_bytes(text);
    result += bytes > 0 ? text.substr(0, bytes) : "\uFFFD";
    text.remove_prefix(std::max<size_t>(bytes, 1));
  }
  return result;
}

/// In two dimensions an index is a row and a column.
std::string index_of(const Netlist& netlist, int position, int row_length) {
  if (!netlist.design.vertical) return std::to_string(position);
  return fmt::format("{},{}", position / row_length, position % row_length);
}

Text power_of_two(int exponent) {
  return {{"2"}, {(exponent < 0 ? "−" : "") + std::to_string(std::abs(exponent)), Style::Superscript}};
}

Text denominator(const Node& coefficient) {
  const int halvings = coefficient.weight_halvings;
  const bool fits = halvings < 63 && coefficient.divisor <= std::numeric_limits<int64_t>::max() >> halvings;
  if (fits) return upright(std::to_string(coefficient.divisor << halvings));
  return upright(fmt::format("({}·", coefficient.divisor)) + power_of_two(halvings) + upright(")");
}

std::string counted(int64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count == 0 ? "no" : std::to_string(count), noun, count == 1 ? "" : "s");
}

}  // namespace

Text operator+(Text left, const Text& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

Text upright(std::string letters) {
  return {{std::move(letters)}};
}

Text symbol(const std::string& letter, const std::string& index) {
  return {{letter, Style::Italic}, {index, Style::Subscript}};
}

Text sample_symbol(const Netlist& netlist, const Node& sample) {
  return symbol("x", index_of(netlist, sample.position, netlist.window_length));
}

Text output_symbol(const Netlist& netlist, int lane) {
  return symbol("y", index_of(netlist, lane, netlist.design.outputs));
}

Text coefficient_symbol(const Node& coefficient) {
  return symbol(coefficient.name.substr(0, 1), coefficient.name.substr(1));
}

std::vector<Text> formula(const Netlist& netlist, const Node& coefficient) {
  if (coefficient.weights.empty()) return {upright("0")};
  const bool divides = coefficient.weight_halvings > 0 || coefficient.divisor != 1;
  const bool has_brackets = divides && coefficient.weights.size() > 1;
  std::vector<Text> pieces;
  for (const WeightTerm& term : coefficient.weights) {
    std::string front = term.factor < 0 ? " − " : " + ";
    if (pieces.empty()) front = std::string(has_brackets ? "(" : "") + (term.factor < 0 ? "−" : "");
    if (std::abs(term.factor) != 1) front += std::to_string(std::abs(term.factor));
    pieces.push_back(upright(front) + symbol("w", index_of(netlist, term.tap, netlist.design.taps)));
  }
  if (divides) pieces.back() = pieces.back() + upright(has_brackets ? ")/" : "/") + denominator(coefficient);
  return pieces;
}

Text gain_label(int exponent) {
  if (std::abs(exponent) > kLargestPlainPower) return upright("×") + power_of_two(exponent);
  return upright(fmt::format("×{}{}", exponent < 0 ? "1/" : "", 1 << std::abs(exponent)));
}

std::string width_label(const Format& format) {
  std::string width = (format.is_signed ? "" : "u") + std::to_string(format.width);
  if (format.fraction == 0) return width;
  return fmt::format("{}:{}{}", width, format.fraction < 0 ? "−" : "", std::abs(format.fraction));
}

std::string modes_label(const Node& node) {
  const Modes modes = node.modes();
  return to_string(modes.rounding) + ", " + to_string(modes.overflow);
}

Text caption(const Netlist& netlist) {
  const Design& design = netlist.design;
  const Direction down = design.down();
  const auto sizes = [&design](int rows, int columns) {
    return design.vertical ? fmt::format("{}×{}", rows, columns) : std::to_string(columns);
  };
  const bool is_named = design.matrices && !design.matrices->name.empty();
  std::string text = fmt::format("({}, {}), {}", sizes(down.outputs, design.outputs), sizes(down.taps, design.taps),
                                 printable(is_named ? design.matrices->name : design.algorithm));
  if (design.vertical && design.nesting == Nesting::Rows) text += " by rows";
  if (design.vertical && design.nesting == Nesting::Joint) text += " jointly";
  if (!design.vertical && design.split.size() > 1) {
    text += design.split.size() <= 6 ? ", split " + split_to_string(design.split)
                                     : fmt::format(", {} blocks", design.split.size());
  }
  if (design.stride > 1 || down.stride > 1) text += ", stride " + sizes(down.stride, design.stride);
  if (design.share_adders) text += ", shared adders";
  const auto multipliers = std::count_if(netlist.nodes.begin(), netlist.nodes.end(),
                                         [](const Node& node) { return node.kind == NodeKind::Multiplier; });
  text += fmt::format(": {}, {}.", counted(multipliers, "multiplier"),
                      netlist.built ? "without its registers" : counted(netlist.depth, "register stage"));
  return {{"F", Style::Italic}, {text}};
}

std::string plain(const Text& text) {
  std::string result;
  for (const Run& run : text) result += (run.style == Style::Superscript ? "^" : "") + run.letters;
  return result;
}

}  // namespace minfilt::diagram::detail
