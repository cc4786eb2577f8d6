#include "tb/vectors/firmware.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "models/netlist/evaluate.h"
#include "models/netlist/fold.h"
#include "models/numeric/big.h"
#include "models/verilog/module_text.h"
#include "tb/vectors/test_codes.h"

namespace minfilt::tb {
namespace {

using detail::BigInt;

/// Tools that follow this file's includes must not see those of the C.
constexpr const char* kInclude = "#include";

constexpr const char* kHeader = R"(// {signature}. It turns weights into the words that {name} takes on s_axis_coeff.
#ifndef {NAME}_COEFFICIENTS_H
#define {NAME}_COEFFICIENTS_H

{include} <stdint.h>

#define {NAME}_WEIGHTS {weights}
#define {NAME}_WEIGHT_FRACTION ({fraction}) // A weight is {format}: its code is its value times 2 to this power.
#define {NAME}_WORDS {words}

{word_type}

// Takes the weights' codes in the order of your file, and gives the words in the order of loading. Send the low
// {port_bits} bits of each. Returns how many coefficients overflowed, or -1 if a weight lies outside its format{symmetry}.
static inline int {name}_words(const int64_t weights[{NAME}_WEIGHTS], {name}_word words[{NAME}_WORDS]) {{
  // A coefficient is the sum of its terms over its divisor. A word holds one, shifted left.
  static const struct {{ int16_t tap; {name}_word factor; }} terms[] = {{
    {terms}}};
  static const struct {{ int32_t first_term, terms; int8_t shift; {name}_word divisor; }} rules[{NAME}_WORDS] = {{
    {rules}}};
  int overflows = 0;
  for (int32_t i = 0; i < {NAME}_WEIGHTS; ++i) {{
    if (weights[i] < {lowest} || weights[i] > {highest}) return -1;{symmetry_checks}
  }}
  for (int32_t i = 0; i < {NAME}_WORDS; ++i) {{
    const {name}_word divisor = rules[i].divisor;
    {name}_word sum = 0;
    for (int32_t k = rules[i].first_term; k < rules[i].first_term + rules[i].terms; ++k)
      sum += terms[k].factor * weights[terms[k].tap];
    {name}_word code = sum / divisor - (sum % divisor < 0);{conversion}
    words[i] = code * (({name}_word)1 << rules[i].shift);
  }}
  return overflows;
}}

#endif
)";

constexpr const char* kCheck =
    R"(// {signature}. It compares coefficients.h with the model, for your weights and for others.
{include} <stdio.h>

{include} "../coefficients.h"

static const int64_t weights[][{NAME}_WEIGHTS] = {{
  {weights}}};
static const {name}_word expected[][{NAME}_WORDS] = {{
  {words}}};

int main(void) {{
  static {name}_word words[{NAME}_WORDS];
  const int sets = (int)(sizeof weights / sizeof weights[0]);
  for (int set = 0; set < sets; ++set) {{
    const int overflows = {name}_words(weights[set], words);
    for (int32_t i = 0; i < {NAME}_WORDS; ++i) {{
      if (overflows >= 0 && words[i] == expected[set][i]) continue;
      printf("FAIL: word %ld of set %d is not the model's\n", (long)i, set);
      return 1;
    }}
  }}
  printf("PASS: the words for %d sets of weights equal the model's\n", sets);
  return 0;
}}
)";

class FirmwareWriter {
 public:
  FirmwareWriter(const Netlist& netlist, std::string name, bool is_reversed)
      : netlist_(netlist), design_(netlist.design), name_(std::move(name)), is_reversed_(is_reversed) {
    std::replace(name_.begin(), name_.end(), '$', '_');
    for (const char letter : name_) capitals_ += static_cast<char>(std::toupper(letter));
    for (const Node& node : netlist.nodes) {
      if (node.kind == NodeKind::Coefficient) add_coefficient(node);
    }
    for (const auto& [coefficient, shift] : detail::port_layout(netlist)) {
      const Rule rule = coefficient ? rules_[*coefficient] : Rule{};
      words_.push_back(fmt::format("{{{}, {}, {}, {}}}", rule.first_term, rule.terms, shift, literal(rule.divisor)));
      bits_ = std::max(bits_, rule.width + shift + 2);
    }
  }

  bool fits_an_integer() const { return bits_ <= kMaxWireBits; }

  verilog::File header() const {
    if (!fits_an_integer())
      return {verilog::kHeaderPath,
              fmt::format("// {}.\n#error \"These coefficients need integers of {} bits; export a narrower design.\"\n",
                          verilog::kSignature, bits_)};
    int port_bits = 8;
    for (const Node& node : netlist_.hardware().nodes) {
      if (node.kind == NodeKind::Coefficient) port_bits = std::max(port_bits, 8 * circuit::lane_bytes(node.format));
    }
    const std::string checks = symmetry_check(false, design_.symmetry) + symmetry_check(true, design_.down().symmetry);
    return {verilog::kHeaderPath,
            fmt::format(
                kHeader, fmt::arg("include", kInclude), fmt::arg("signature", verilog::kSignature),
                fmt::arg("name", name_), fmt::arg("NAME", capitals_), fmt::arg("weights", design_.weight_count()),
                fmt::arg("fraction", design_.weight.fraction), fmt::arg("format", to_string(design_.weight)),
                fmt::arg("words", words_.size()), fmt::arg("port_bits", port_bits),
                fmt::arg("word_type",
                         (bits_ <= 64 ? "typedef int64_t " : "__extension__ typedef __int128 ") + name_ + "_word;"),
                fmt::arg("terms", verilog::wrapped(terms_, ", ")), fmt::arg("rules", verilog::wrapped(words_, ", ")),
                fmt::arg("lowest", detail::lowest_code(design_.weight)),
                fmt::arg("highest", detail::highest_code(design_.weight)),
                fmt::arg("symmetry", checks.empty() ? "" : "\n// or breaks the symmetry that the hardware relies on"),
                fmt::arg("symmetry_checks", checks), fmt::arg("conversion", conversion()))};
  }

  verilog::File check(const std::vector<std::vector<int64_t>>& sets) const {
    std::string weights;
    std::string words;
    const auto append = [this](std::string& rows, const auto& codes) {
      std::vector<std::string> items;
      items.reserve(codes.size());
      for (const Int128 code : codes) items.push_back(literal(code));
      rows += (rows.empty() ? "{" : ",\n  {") + verilog::wrapped(items, ", ") + "}";
    };
    for (const std::vector<int64_t>& set : sets) {
      append(weights, is_reversed_ ? std::vector(set.rbegin(), set.rend()) : set);
      append(words, detail::port_words(netlist_, detail::compute_coefficients(netlist_, set).codes));
    }
    return {verilog::kHeaderCheckPath,
            fmt::format(kCheck, fmt::arg("include", kInclude), fmt::arg("signature", verilog::kSignature),
                        fmt::arg("name", name_), fmt::arg("NAME", capitals_), fmt::arg("weights", weights),
                        fmt::arg("words", words))};
  }

 private:
  struct Rule {
    size_t first_term = 0;
    size_t terms = 0;
    BigInt divisor = 1;
    int width = 0;
  };

  /// C has no literal of 128 bits.
  std::string literal(const BigInt& value) const {
    constexpr int kPiece = 62;
    if (detail::signed_bits(value) <= kPiece) return value.str();
    const BigInt size = detail::power_of_two(kPiece);
    return fmt::format("(({}_word){} * {} + {})", name_, literal(value / size), size.str(), BigInt(value % size).str());
  }

  void add_coefficient(const Node& node) {
    const int exponent = node.format.fraction - design_.weight.fraction - node.weight_halvings;
    const Rule rule{terms_.size(), node.weights.size(), detail::power_of_two(std::max(-exponent, 0)) * node.divisor,
                    node.format.signed_width()};
    BigInt gain = 0;
    for (const auto& [tap, own] : node.weights) {
      const BigInt factor = detail::power_of_two(std::max(exponent, 0)) * own;
      gain += abs(factor);
      terms_.push_back(
          fmt::format("{{{}, {}}}", is_reversed_ ? design_.weight_count() - 1 - tap : tap, literal(factor)));
    }
    bits_ =
        std::max({bits_, detail::signed_bits(gain) + design_.weight.width + 1, detail::signed_bits(rule.divisor) + 2});
    rules_.push_back(rule);
    if (node.converts) converted_ = &node;
  }

  std::string symmetry_check(bool is_vertical, Symmetry symmetry) const {
    if (symmetry == Symmetry::None) return "";
    const int columns = design_.taps;
    std::string image = fmt::format("{} - i", design_.weight_count() - 1);
    if (design_.vertical && is_vertical)
      image = fmt::format("({0} - i / {1}) * {1} + i % {1}", design_.vertical->taps - 1, columns);
    if (design_.vertical && !is_vertical) image = fmt::format("i / {0} * {0} + {1} - i % {0}", columns, columns - 1);
    return fmt::format("\n    if (weights[{}] != {}weights[i]) return -1;", image,
                       symmetry == Symmetry::Symmetric ? "" : "-");
  }

  /// Spells the rounding of a code that is rounded down, and then its overflow mode.
  std::string conversion() const {
    if (converted_ == nullptr) return "";
    const Modes modes = converted_->modes();
    constexpr std::array<const char*, 7> kCarries{"",
                                                  "rest != 0 && sum < 0",
                                                  "2 * rest >= divisor",
                                                  "2 * rest + (sum < 0) > divisor",
                                                  "2 * rest > divisor",
                                                  "2 * rest + (sum >= 0) > divisor",
                                                  "2 * rest + (code & 1) > divisor"};
    constexpr std::array<const char*, 5> kLimits{
        "((code - lowest) & (highest - lowest)) + lowest", "code < 0 ? lowest : highest", "0",
        "code < 0 ? lowest : highest",
        "(((((code - lowest) & (2 * -lowest)) ? ~code : code) - lowest) & (highest - lowest)) + lowest"};
    std::string text;
    if (modes.rounding != Rounding::Trn)
      text = fmt::format("\n    const {}_word rest = sum - code * divisor;\n    code += {}; // {}", name_,
                         kCarries.at(static_cast<size_t>(modes.rounding)), to_string(modes.rounding));
    detail::CodeRange range = detail::CodeRange::of(converted_->format);
    if (modes.overflow == Overflow::SatSym && range.low < 0) range.low = -range.high;
    return text + fmt::format(
                      "\n    const {}_word lowest = {}, highest = {};\n    if (code < lowest || code > highest) {{\n   "
                      "   ++overflows;\n      code = {}; // {}\n    }}",
                      name_, literal(range.low), literal(range.high), kLimits.at(static_cast<size_t>(modes.overflow)),
                      to_string(modes.overflow));
  }

  const Netlist& netlist_;
  const Design& design_;
  std::string name_, capitals_;
  bool is_reversed_;
  int bits_ = 0;  ///< A signed integer of this size holds every step.
  const Node* converted_ = nullptr;
  std::vector<Rule> rules_;
  std::vector<std::string> terms_, words_;
};

}  // namespace

std::vector<verilog::File> firmware_files(const Netlist& netlist, const std::string& name,
                                          const std::vector<int64_t>& weights, const Job& job) {
  if (netlist.design.baked_weights) return {};
  const FirmwareWriter writer(netlist, name, job.convolve);
  if (!writer.fits_an_integer()) return {writer.header()};
  TestCodes random(job.seed);
  std::vector<std::vector<int64_t>> sets{weights};
  for (const Round& round : kRounds) sets.push_back(random.weights(round.kind, netlist.design));
  return {writer.header(), writer.check(sets)};
}

}  // namespace minfilt::tb
