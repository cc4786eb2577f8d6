#include "models/fast/value_graph.h"

#include <algorithm>

#include "models/numeric/bits.h"
#include "models/numeric/quantizer.h"

namespace minfilt::fast {
namespace {

using Kind = ValueGraph::Kind;
using Part = ValueGraph::Part;
using Value = ValueGraph::Value;

class Builder {
 public:
  Builder(const Netlist& netlist, const std::vector<Int128>& coefficients, int narrow_bits)
      : netlist_(netlist), coefficients_(netlist.nodes.size()) {
    graph_.narrow_bits = narrow_bits;
    add_samples();
    auto coefficient = coefficients.begin();
    for (const Node& node : netlist.nodes) {
      if (node.kind == NodeKind::Coefficient) coefficients_[wires_.size()] = *coefficient++;
      wires_.push_back(wire_of(node));
    }
    for (const NodeId output : netlist.outputs) graph_.outputs.push_back(wires_[output].source);
  }

  ValueGraph take() { return std::move(graph_); }

  /// Returns whether every node fits the lanes, and every multiplication is of two narrow numbers.
  bool suits_lanes() const { return suits_lanes_; }

 private:
  int add(Value value) {
    graph_.values.push_back(std::move(value));
    return static_cast<int>(graph_.values.size()) - 1;
  }

  void add_samples() {
    const Design& design = netlist_.design;
    const int bits = design.input.signed_width();
    suits_lanes_ = bits <= graph_.narrow_bits;
    for (int array = 0; array < design.down().span() * design.across().advance(); ++array) {
      Value sample{Kind::Sample, std::min(bits, 32)};
      sample.array = array;
      samples_.push_back(add(sample));
      if (bits <= 32) continue;
      Value as_unsigned{Kind::Convert, bits, bits + 2, {{samples_.back()}}};
      as_unsigned.conversion = Conversion(0, {32, 0, false}, {}, true);
      samples_.back() = add(as_unsigned);
    }
  }

  Part wire_of(const Node& node) {
    const int advance = netlist_.design.across().advance();
    switch (node.kind) {
      case NodeKind::Bias:
      case NodeKind::Feedback:
      case NodeKind::Constant:
      case NodeKind::Slice:
      case NodeKind::Concat:
      case NodeKind::DivisionStep:
      case NodeKind::Step:
      case NodeKind::Lookup:
      case NodeKind::Choice:
      case NodeKind::Recall:
      case NodeKind::Coefficient: return {};
      case NodeKind::Register: return wires_[node.operands.front().node];
      case NodeKind::Delay: return delayed(node);
      case NodeKind::Sample: {
        const int column = node.position % netlist_.window_length;
        return {samples_[node.position / netlist_.window_length * advance + column % advance],
                (netlist_.window_length - 1 - column) / advance};
      }
      case NodeKind::Adder:
      case NodeKind::Multiplier:
      case NodeKind::Quantizer:
      case NodeKind::Divider: break;
    }
    return {computed(node)};
  }

  /// An overflow counts at each place of a delay line that is read, so each place converts for itself.
  Part delayed(const Node& node) {
    Part wire = wires_[node.operands.front().node];
    if (!node.may_overflow) {
      ++wire.delay;
      return wire;
    }
    Value earlier = graph_.values[wire.source];
    for (Part& part : earlier.parts) ++part.delay;
    earlier.counted = &node;
    return {add(std::move(earlier))};
  }

  int computed(const Node& node) {
    Value sum{Kind::Sum, node.exact.signed_width(), node.exact.signed_width(), parts_of(node)};
    Value whole{Kind::Scalar, node.format.signed_width()};
    whole.node = &node;
    if (node.may_overflow) whole.counted = &node;
    if (!node.converts) return fits_lanes(node, sum) ? add(sum) : add_scalar(whole);

    const int dropped = node.exact.fraction - node.format.fraction;
    const int rounded_bits = std::max({sum.bits + 1, sum.bits - dropped, dropped + 2});
    whole.working_bits = node.may_overflow ? detail::quantizer_bits(node.exact, node.format) : rounded_bits;
    if (!node.may_overflow) whole.bits = std::min(whole.bits, std::max(sum.bits - dropped, 1) + 1);
    if (whole.working_bits > graph_.wide_bits() || !fits_lanes(node, sum)) return add_scalar(whole);

    const Modes modes = node.modes();
    whole.kind = Kind::Convert;
    whole.conversion = Conversion(node.exact.fraction, node.format, modes, node.may_overflow);

    // Rounding is the last step of the sum, which leaves a Convert only the range to check, in fewer bits.
    Value rounded{Kind::Sum, node.may_overflow ? std::max(sum.bits - dropped, 1) + 1 : whole.bits};
    rounded.working_bits = dropped > 0 ? rounded_bits : rounded.bits;
    rounded.parts = sum.parts;
    rounded.dropped = whole.conversion.dropped;
    rounded.carry = whole.conversion.carry;
    for (Part& part : rounded.parts) part.exponent += whole.conversion.added;
    if ((dropped > 0 || !node.may_overflow) && fits_lanes(node, rounded)) {
      if (!node.may_overflow) return add(rounded);
      whole.working_bits = detail::quantizer_bits({rounded.bits, node.format.fraction}, node.format);
      whole.conversion = Conversion(node.format.fraction, node.format, modes, true);
      whole.parts = {{add(rounded)}};
    } else {
      whole.parts = {node.kind == NodeKind::Quantizer && node.zero_bits == 0 ? sum.parts.front() : Part{add(sum)}};
    }
    return add(whole);
  }

  std::vector<Part> parts_of(const Node& node) const {
    std::vector<Part> parts;
    for (const Operand& operand : node.operands) {
      Part& part = parts.emplace_back(wires_[operand.node]);
      part.factor = operand.negated ? -1 : 1;
      part.exponent = operand.shift - node.zero_bits;
      part.is_product = node.kind == NodeKind::Multiplier || node.kind == NodeKind::Divider;
      if (!part.is_product) continue;
      // Lanes compute modulo their size. There, an exact division is a multiplication.
      part.factor = node.kind == NodeKind::Divider ? static_cast<int64_t>(detail::inverse_of(node.divisor))
                                                   : static_cast<int64_t>(coefficients_[node.operands[1].node]);
      part.is_exact =
          node.kind == NodeKind::Multiplier && netlist_.nodes[node.operands[1].node].format.signed_width() < 64;
      break;
    }
    return parts;
  }

  bool fits_lanes(const Node& node, const Value& sum) {
    int widest = sum.working_bits - sum.base();
    for (const Part& part : sum.parts) widest = std::max(widest, graph_.values[part.source].bits);
    if (node.kind == NodeKind::Multiplier) {
      const int coefficient_bits = netlist_.nodes[node.operands[1].node].format.signed_width();
      widest = std::max(widest, coefficient_bits);
      if (std::max(coefficient_bits, graph_.values[sum.parts.front().source].bits) > graph_.narrow_bits)
        suits_lanes_ = false;
    }
    const bool leaves_a_remainder = node.kind == NodeKind::Divider && node.operands.front().shift != 0;
    return widest <= graph_.wide_bits() && !leaves_a_remainder;
  }

  int add_scalar(Value value) {
    suits_lanes_ = false;
    const Node& node = *value.node;
    if (node.working_bits > kMaxWireBits) {
      for (const Operand& operand : node.operands) {
        if (netlist_.nodes[operand.node].kind == NodeKind::Coefficient) {
          value.coefficient = coefficients_[operand.node];
        } else {
          value.parts.push_back(wires_[operand.node]);
        }
      }
      return add(std::move(value));
    }
    const bool divides = node.kind == NodeKind::Divider;
    const int bits = divides ? node.working_bits : node.exact.signed_width();
    Value sum{Kind::LongSum, bits, bits, parts_of(node)};
    if (divides)
      sum.parts.front() = {sum.parts.front().source, sum.parts.front().delay, 1, node.operands.front().shift};
    if (node.kind == NodeKind::Multiplier)
      sum.parts = digits_of(sum.parts.front(), coefficients_[node.operands[1].node]);
    if (!divides && !node.converts) return add(std::move(sum));
    value.parts = {{add(std::move(sum))}};
    return add(std::move(value));
  }

  /// Cuts a product into parts whose factors fit 64 bits, also when they are negated.
  static std::vector<Part> digits_of(Part part, Int128 coefficient) {
    constexpr int kDigitBits = 62;
    std::vector<Part> digits;
    for (; coefficient >> kDigitBits != coefficient >> (kMaxWireBits - 1);
         coefficient >>= kDigitBits, part.exponent += kDigitBits) {
      part.factor = static_cast<int64_t>(coefficient & ((Int128{1} << kDigitBits) - 1));
      digits.push_back(part);
    }
    part.factor = static_cast<int64_t>(coefficient);
    digits.push_back(part);
    return digits;
  }

  const Netlist& netlist_;
  ValueGraph graph_;
  bool suits_lanes_ = true;
  std::vector<int> samples_;          ///< The value of each array of samples.
  std::vector<Part> wires_;           ///< Each node's result.
  std::vector<Int128> coefficients_;  ///< Each Coefficient node's code.
};

}  // namespace

int ValueGraph::Value::base() const {
  int least = 0;
  for (const Part& part : parts) least = std::min(least, part.exponent);
  return least;
}

std::vector<int> ValueGraph::count_readings() const {
  std::vector<int> readings(values.size());
  std::vector<int> waiting = outputs;
  while (!waiting.empty()) {
    const int value = waiting.back();
    waiting.pop_back();
    if (readings[value]++ > 0) continue;
    for (const Part& part : values[value].parts) waiting.push_back(part.source);
  }
  return readings;
}

ValueGraph value_graph_of(const Netlist& netlist, const std::vector<Int128>& coefficients) {
  if (netlist.design.input.signed_width() <= 16) {
    Builder narrowest(netlist, coefficients, 16);
    if (narrowest.suits_lanes()) return narrowest.take();
  }
  return Builder(netlist, coefficients, 32).take();
}

}  // namespace minfilt::fast
