#include <algorithm>
#include <limits>
#include <map>

#include "models/netlist/adder_network.h"
#include "models/netlist/family.h"
#include "models/netlist/passes.h"
#include "models/numeric/error.h"

namespace minfilt::detail {
namespace {

using Sum = AdderNetwork::Sum;
using Term = AdderNetwork::Term;

int64_t checked_constant(const BigInt& value) {
  if (abs(value) <= std::numeric_limits<int64_t>::max() / 2) return value.convert_to<int64_t>();
  throw Error("G holds a constant of " + std::to_string(signed_bits(abs(value)) - 1) +
              " bits, and the limit is 62; take fewer outputs a cycle, shorter blocks or simpler points");
}

/// Returns the least odd number that clears G's odd denominators, over the next power of two.
Fraction scale_for(const Matrix& coefficients) {
  BigInt odd = 1;
  for (const Row& row : coefficients.rows) {
    const BigInt own = odd_part(common_denominator(row));
    if (odd % own != 0) odd = checked_constant(lcm(odd, own));
  }
  return {odd.convert_to<int64_t>(), int64_t{1} << ceiling_log2(odd)};
}

/// Removes the first stages that only gather products, and returns them as one. A layer's accumulators do their work,
/// which spares the direct form an accumulator for every tap.
Matrix take_all_gathering(std::vector<Matrix>& stages) {
  Matrix all = identity(stages.front().columns);
  while (const std::optional<Matrix> stage = take_gathering(stages)) all = *stage * all;
  if (stages.empty()) stages.push_back(identity(all.height()));
  return all;
}

class Wiring {
 public:
  Wiring(const Design& design, const std::optional<Channels>& channels) : design_(design), channels_(channels) {
    netlist_.design = design;
    netlist_.channels = channels;
  }

  Netlist build(const Algorithm& algorithm) && {
    if (is_exact(Stage::Coeff)) netlist_.scale = scale_for(algorithm.coefficients());
    const bool divides = netlist_.scale.numerator != 1;
    AdderNetwork pre_adders = network_of(algorithm.matrices().pre_adders, "e", "d");
    std::vector<Matrix> sums = algorithm.post_adders();
    const Matrix gathering = channels_ ? take_all_gathering(sums) : Matrix{};
    AdderNetwork post_adders = network_of(sums, "s", divides ? "u" : "y");
    if (shares_adders(design_)) {
      // A layer's window moves to other channels in each cycle, so it has nothing to delay.
      if (!channels_) share_in_time(pre_adders, algorithm.across(), design_.pipeline != Pipeline::None);
      share_pairs(pre_adders);
      share_pairs(post_adders);
    }

    std::vector<NodeId> values = add_adders(pre_adders, add_window(pre_adders), Stage::Preadd);
    if (!is_exact(Stage::Preadd)) convert_operands(values);
    values = add_multipliers(values, algorithm.coefficients());
    if (channels_) values = add_accumulators(values, gathering, *channels_);
    values = add_adders(post_adders, values, Stage::Sum);
    if (divides) add_dividers(values);
    for (NodeId& value : values) {
      if (netlist_.nodes[value].accumulates && !is_exact(Stage::Sum)) value = add_quantizer(value, Stage::Sum);
    }
    if (channels_ && channels_->bias) add_channel_word(values, *channels_);
    for (NodeId& value : values) {
      if (!is_exact(Stage::Output)) value = add_quantizer(value, Stage::Output);
    }
    netlist_.outputs = values;
    return std::move(netlist_);
  }

 private:
  bool is_exact(Stage stage) const { return design_.spec(stage).kind == FormatSpec::Kind::Exact; }

  void round_to(Node& node, const FormatSpec& spec) const {
    const Modes modes = spec.modes_or(design_.modes);
    node.converts = spec.kind != FormatSpec::Kind::Exact;
    node.target = node.converts ? FormatSpec{spec.kind, spec.format, modes.rounding, modes.overflow} : FormatSpec{};
    if (!node.converts || !design_.wire_formats) return;
    if (const auto own = design_.wire_formats->find(node.name); own != design_.wire_formats->end())
      node.target = {FormatSpec::Kind::Fixed, own->second, modes.rounding, modes.overflow};
  }

  NodeId add(NodeKind kind, Stage stage, std::string name, std::vector<Operand> operands, bool rounds) {
    Node& node = netlist_.nodes.emplace_back();
    node.kind = kind;
    node.stage = stage;
    node.name = std::move(name);
    node.operands = std::move(operands);
    node.step = step_;
    node.is_static = node.is_stored();
    if (rounds) round_to(node, design_.spec(stage));
    return static_cast<NodeId>(netlist_.nodes.size()) - 1;
  }

  NodeId add_quantizer(NodeId source, Stage stage) {
    return add(NodeKind::Quantizer, stage, netlist_.nodes[source].name + "_" + to_string(stage), {{source}}, true);
  }

  /// Adds a node for each place that is read, or that a sample passes on its way to one.
  std::vector<NodeId> add_window(const AdderNetwork& readers) {
    std::vector<bool> is_read(readers.inputs);
    const auto mark = [&](const std::vector<Term>& terms) {
      for (const Term& term : terms) {
        if (readers.is_input(term.value)) is_read[term.value] = true;
      }
    };
    for (const Sum& sum : readers.sums) mark(sum.terms);
    mark(readers.results);

    const int span = design_.across().span();
    const int advance = design_.across().advance();
    // With a stride this can be a beat more than the span needs. It ensures that a last beat always has an output.
    const int length = netlist_.window_length = channels_ ? span : (design_.taps + 2 * advance - 2) / advance * advance;
    std::vector<NodeId> window(readers.inputs);
    for (int row = 0; row < readers.inputs / span; ++row) {
      const std::string prefix = design_.vertical ? "x" + std::to_string(row) + "_" : "x";
      std::vector<bool> lane_is_read(advance);
      for (int column = 0; column < length; ++column) {
        if (column < span && is_read[row * span + column]) lane_is_read[column % advance] = true;
        if (channels_ ? !is_read[row * span + column] : !lane_is_read[column % advance]) continue;
        const NodeId place = add(NodeKind::Sample, Stage::Input, prefix + std::to_string(column), {}, false);
        netlist_.nodes[place].position = row * length + column;
        if (column < span) window[row * span + column] = place;
      }
    }
    return window;
  }

  /// A delay line grows in the step of its first reader, so that only one pipeline register leads to it.
  NodeId delayed(NodeId source, int beats) {
    if (beats == 0) return source;
    std::vector<NodeId>& line = delay_lines_.try_emplace(source, 1, source).first->second;
    while (line.size() <= static_cast<size_t>(beats)) {
      std::string name = netlist_.nodes[source].name + "_z" + std::to_string(line.size());
      line.push_back(add(NodeKind::Delay, Stage::Preadd, std::move(name), {{line.back()}}, false));
    }
    return line[beats];
  }

  std::vector<NodeId> add_adders(const AdderNetwork& network, std::vector<NodeId> values, Stage stage) {
    for (size_t i = 0; i < network.sums.size(); ++i) {
      const Sum& sum = network.sums[i];
      if (i > 0 && sum.stage != network.sums[i - 1].stage) ++step_;
      std::vector<Operand> operands;
      operands.reserve(sum.terms.size());
      for (const Term& term : sum.terms)
        operands.push_back({delayed(values[term.value], term.delay), term.negated, 0, term.exponent});
      values.push_back(add(NodeKind::Adder, stage, sum.name, std::move(operands), sum.rounds && stage == Stage::Sum));
    }
    ++step_;
    std::vector<NodeId> results;
    results.reserve(network.results.size());
    for (const Term& result : network.results) results.push_back(delayed(values[result.value], result.delay));
    return results;
  }

  /// An adder that only multipliers read takes the preadd format itself. Any other operand gets a quantiser.
  void convert_operands(std::vector<NodeId>& operands) {
    std::vector<NodeId> origins(netlist_.nodes.size());
    std::vector<bool> feeds_an_adder(netlist_.nodes.size());
    for (size_t id = 0; id < origins.size(); ++id) {
      const Node& node = netlist_.nodes[id];
      origins[id] = node.kind == NodeKind::Delay ? origins[node.operands.front().node] : static_cast<NodeId>(id);
      if (node.kind != NodeKind::Adder) continue;
      for (const Operand& operand : node.operands) feeds_an_adder[origins[operand.node]] = true;
    }
    std::map<NodeId, NodeId> converted;
    for (NodeId& operand : operands) {
      Node& origin = netlist_.nodes[origins[operand]];
      if (origin.kind == NodeKind::Adder && !feeds_an_adder[origins[operand]]) {
        round_to(origin, design_.preadd);
        continue;
      }
      const auto [known, is_new] = converted.try_emplace(operand);
      if (is_new) known->second = add_quantizer(operand, Stage::Preadd);
      operand = known->second;
    }
  }

  /// Multipliers with equal rows of G share one register.
  NodeId add_coefficient(Row row, size_t multiplier) {
    if (const Fraction& scale = netlist_.scale; scale.numerator != 1) {
      for (Entry& entry : row) entry.value *= Rational(scale.numerator) / scale.denominator;
    }
    const BigInt common = common_denominator(row);
    const int halvings = static_cast<int>(lsb(common));
    const int64_t divisor = checked_constant(odd_part(common));
    std::vector<WeightTerm> weights;
    std::vector<int64_t> key{halvings, divisor};
    for (const Entry& entry : row) {
      weights.push_back({entry.column, checked_constant(numerator(entry.value) * common / denominator(entry.value))});
      key.insert(key.end(), {entry.column, weights.back().factor});
    }
    const auto [known, is_new] = coefficients_.try_emplace(std::move(key));
    if (is_new) {
      known->second = add(NodeKind::Coefficient, Stage::Coeff, "c" + std::to_string(multiplier), {}, true);
      netlist_.nodes.back().weights = std::move(weights);
      netlist_.nodes.back().weight_halvings = halvings;
      netlist_.nodes.back().divisor = divisor;
    }
    return known->second;
  }

  std::vector<NodeId> add_multipliers(const std::vector<NodeId>& operands, const Matrix& coefficients) {
    std::vector<NodeId> products;
    for (size_t i = 0; i < operands.size(); ++i) {
      const NodeId coefficient = add_coefficient(coefficients.rows[i], i);
      products.push_back(
          add(NodeKind::Multiplier, Stage::Product, "p" + std::to_string(i), {{operands[i]}, {coefficient}}, true));
    }
    ++step_;
    return products;
  }

  std::vector<NodeId> add_accumulators(const std::vector<NodeId>& products, const Matrix& gathering,
                                       const Channels& channels) {
    std::vector<NodeId> accumulators;
    for (const Row& row : gathering.rows) {
      std::vector<Operand> terms;
      for (const Entry& entry : row) terms.push_back({products[entry.column], entry.value < 0});
      accumulators.push_back(
          add(NodeKind::Adder, Stage::Sum, "a" + std::to_string(accumulators.size()), std::move(terms), false));
      netlist_.nodes.back().accumulates = true;
      round_to(netlist_.nodes.back(), channels.accumulator);
    }
    ++step_;
    return accumulators;
  }

  NodeId add_field(const char* name, NodeId word, int place, const Format& format) {
    const NodeId id = add(NodeKind::Slice, Stage::Output, name, {{word}}, false);
    netlist_.nodes[id].zero_bits = place;
    netlist_.nodes[id].format = format;
    return id;
  }

  /// Adds a step in which each value passes a node of its own.
  template <class Operands>
  void add_step(std::vector<NodeId>& values, NodeKind kind, const char* prefix, const Operands& operands_of) {
    for (size_t i = 0; i < values.size(); ++i)
      values[i] = add(kind, Stage::Output, prefix + std::to_string(i), operands_of(values[i]), false);
    ++step_;
  }

  /// The word is read once, and registers carry its fields to the later steps.
  void add_channel_word(std::vector<NodeId>& values, const Channels& channels) {
    using Operands = std::vector<Operand>;
    const ChannelWord& layout = channels.word;
    const bool has_fields = layout.bias_place() > 0;
    const NodeId word = add(NodeKind::Bias, Stage::Output, has_fields ? "channel_word" : "bias", {}, false);
    const NodeId bias = has_fields && layout.bias ? add_field("bias", word, layout.bias_place(), *layout.bias) : word;
    const NodeId gain = layout.gain ? add_field("gain", word, layout.shift_bits(), *layout.gain) : word;
    if (layout.most_shift > 0) {
      const NodeId shift = add_field("shift", word, 0, {layout.shift_bits(), 0, false});
      add_step(values, NodeKind::Choice, "h", [&](NodeId value) {
        Operands ways{{shift}};
        for (int left = layout.most_shift; left >= 0; --left) ways.push_back({value, false, left});
        return ways;
      });
    }
    if (layout.bias) add_step(values, NodeKind::Adder, "b", [&](NodeId value) { return Operands{{value}, {bias}}; });
    if (layout.gain)
      add_step(values, NodeKind::Multiplier, "r", [&](NodeId value) { return Operands{{value}, {gain}}; });
    if (channels.output_zero != 0) add_zero_point(values, channels.output_zero);
  }

  /// Rounding comes first, since an odd zero point would turn the ties. What two more bits cannot hold saturates
  /// anyway.
  void add_zero_point(std::vector<NodeId>& values, int64_t code) {
    FormatSpec wider = design_.output;
    wider.format = {wider.format.width + 2, wider.format.fraction, true};
    for (NodeId& value : values) {
      value = add(NodeKind::Quantizer, Stage::Output, netlist_.nodes[value].name + "_rounded", {{value}}, false);
      round_to(netlist_.nodes[value], wider);
    }
    const NodeId zero = add(NodeKind::Constant, Stage::Output, "zero_point", {}, false);
    netlist_.nodes[zero].code = code;
    netlist_.nodes[zero].format = design_.output.format;
    netlist_.nodes[zero].is_static = true;
    add_step(values, NodeKind::Adder, "z", [zero](NodeId value) { return std::vector<Operand>{{value}, {zero}}; });
  }

  /// A divider completes the last post-adder, so the sum format applies behind it, to a value of its true size.
  void add_dividers(std::vector<NodeId>& values) {
    const int exponent = ceiling_log2(netlist_.scale.denominator);
    for (size_t i = 0; i < values.size(); ++i) {
      if (Node& sum = netlist_.nodes[values[i]]; sum.stage == Stage::Sum && !sum.accumulates) round_to(sum, {});
      values[i] = add(NodeKind::Divider, Stage::Sum, "y" + std::to_string(i), {{values[i], false, 0, exponent}}, true);
      netlist_.nodes.back().divisor = netlist_.scale.numerator;
    }
    ++step_;
  }

  const Design& design_;
  const std::optional<Channels>& channels_;
  Netlist netlist_;
  int step_ = 0;
  std::map<NodeId, std::vector<NodeId>> delay_lines_;  ///< Each line starts with its source.
  std::map<std::vector<int64_t>, NodeId> coefficients_;
};

}  // namespace

Netlist wire_up(const Design& completed_design, const Algorithm& algorithm, const std::optional<Channels>& channels) {
  return Wiring(completed_design, channels).build(algorithm);
}

}  // namespace minfilt::detail
