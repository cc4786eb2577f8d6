#include "models/layer/column.h"

#include <algorithm>

#include "models/netlist/passes.h"
#include "models/numeric/bits.h"
#include "models/numeric/error.h"

namespace minfilt::detail {
namespace {

class ColumnBuilder {
 public:
  explicit ColumnBuilder(const Layer& layer)
      : slice_(layer.slice),
        inputs_(layer.schedule.parallel().inputs),
        reads_back_(layer.schedule.input_passes() > 1) {}

  Netlist build() && {
    column_ = slice_;
    column_.nodes.clear();
    const auto first_accumulator =
        std::find_if(slice_.nodes.begin(), slice_.nodes.end(), [](const Node& node) { return node.accumulates; });
    front_size_ = static_cast<int>(first_accumulator - slice_.nodes.begin());
    add_channels();
    for (auto node = first_accumulator; node != slice_.nodes.end(); ++node)
      back_ids_.push_back(node->accumulates ? add_accumulator(*node) : add(behind_accumulators(*node)));
    for (NodeId& output : column_.outputs) output = back_ids_[output - front_size_];
    return std::move(column_);
  }

 private:
  NodeId add(Node node) {
    column_.nodes.push_back(std::move(node));
    return static_cast<NodeId>(column_.nodes.size()) - 1;
  }

  const Format& format_of(const Operand& operand) const { return column_.nodes[operand.node].format; }

  void add_channels() {
    int coefficients = 0;
    column_.nodes.reserve(static_cast<size_t>(inputs_) * front_size_ + 2 * slice_.nodes.size());
    for (int input = 0; input < inputs_; ++input) {
      for (int id = 0; id < front_size_; ++id) {
        Node node = slice_.nodes[id];
        node.name.insert(0, "i" + std::to_string(input) + "_");
        for (Operand& operand : node.operands) operand.node += input * front_size_;
        for (Use& use : node.uses) use.input = input;
        if (node.kind == NodeKind::Sample) node.position += input * window_places(slice_);
        if (node.kind == NodeKind::Coefficient) node.position = coefficients++;
        if (node.kind == NodeKind::Multiplier)
          product_level_ = node.level + slice_.design.multiplier_latency.value_or(0);
        add(std::move(node));
      }
    }
  }

  Node behind_accumulators(Node node) const {
    for (Operand& operand : node.operands) operand.node = back_ids_[operand.node - front_size_];
    return node;
  }

  NodeId add_accumulator(Node accumulator) {
    std::vector<Operand> terms;
    for (int input = 0; input < inputs_; ++input) {
      for (Operand term : accumulator.operands) {
        term.node += input * front_size_;
        terms.push_back(term);
      }
    }
    for (int level = product_level_; level < accumulator.level; ++level) terms = add_pairs(terms, accumulator, level);
    if (reads_back_) {
      Node held;
      held.kind = NodeKind::Feedback;
      held.fed_back = static_cast<NodeId>(column_.nodes.size()) + 1;
      held.stage = Stage::Sum;
      held.name = accumulator.name + "_held";
      held.exact = held.format = accumulator.format;
      held.level = accumulator.level;
      terms.push_back({add(std::move(held)), false, read_back_shift(accumulator)});
    }
    accumulator.operands = std::move(terms);
    accumulator.working_bits = std::max(accumulator.working_bits, bits_of_sum(accumulator.operands));
    return add(std::move(accumulator));
  }

  /// Returns the sum's width, with one more bit to negate the lowest code.
  int bits_of_sum(const std::vector<Operand>& terms) const {
    int widest = 0;
    for (const Operand& term : terms) widest = std::max(widest, format_of(term).signed_width() + term.shift);
    return widest + 1 + bit_length(terms.size() - 1);
  }

  /// Adds one layer of a tree of exact adders.
  std::vector<Operand> add_pairs(const std::vector<Operand>& terms, const Node& accumulator, int level) {
    std::vector<Operand> sums;
    for (size_t i = 0; i + 1 < terms.size(); i += 2) {
      // -a - b would take a negation too, so the sign waits for the next layer; so does a shift that both have.
      const Operand result{0, terms[i].negated && terms[i + 1].negated, std::min(terms[i].shift, terms[i + 1].shift)};
      Node sum;
      sum.kind = NodeKind::Adder;
      sum.stage = Stage::Sum;
      sum.name = accumulator.name + "_t" + std::to_string(level - product_level_) + "_" + std::to_string(i / 2);
      sum.level = level;
      for (const Operand& term : {terms[i], terms[i + 1]})
        sum.operands.push_back({term.node, term.negated != result.negated, term.shift - result.shift});
      sum.working_bits = bits_of_sum(sum.operands);
      check_between("the bits of a sum of channels", sum.working_bits, 1, kMaxWireBits);
      const int fraction = format_of(sum.operands[0]).fraction + sum.operands[0].shift;
      sum.exact = sum.format = {sum.working_bits - 1, fraction, true};
      sums.push_back({add(std::move(sum)), result.negated, result.shift});
    }
    if (terms.size() % 2 == 1) sums.push_back(terms.back());
    return sums;
  }

  const Netlist& slice_;
  int inputs_;
  bool reads_back_;
  Netlist column_;
  int front_size_ = 0;     ///< The count of the slice's nodes that each input channel has for itself.
  int product_level_ = 0;  ///< The level behind the multipliers' registers.
  std::vector<NodeId> back_ids_;
};

}  // namespace

Netlist build_column(const Layer& layer) {
  if (layer.slice.built) return *layer.slice.built;
  Netlist column = ColumnBuilder(layer).build();
  insert_registers(column);
  verify(column);
  return column;
}

Netlist build_bare_column(const Layer& layer, int outputs) {
  const Netlist first = ColumnBuilder(layer).build();
  const auto coefficients = static_cast<int>(std::count_if(
      first.nodes.begin(), first.nodes.end(), [](const Node& node) { return node.kind == NodeKind::Coefficient; }));
  Netlist column = first;
  column.channels->outputs = outputs;
  std::vector<NodeId> places(first.nodes.size());
  for (int output = 1; output < outputs; ++output) {
    for (NodeId id = 0; id < static_cast<NodeId>(places.size()); ++id) {
      places[id] = id;
      if (is_shared_by_outputs(first.nodes[id].stage)) continue;
      places[id] = static_cast<NodeId>(column.nodes.size());
      Node& node = column.nodes.emplace_back(first.nodes[id]);
      node.name.insert(0, "o" + std::to_string(output) + "_");
      node.position += output * (node.kind == NodeKind::Bias ? 1 : coefficients);
      if (node.kind == NodeKind::Feedback) node.fed_back = places[id] + 1;
      for (Operand& operand : node.operands) operand.node = places[operand.node];
    }
    for (const NodeId result : first.outputs) column.outputs.push_back(places[result]);
  }
  return column;
}

}  // namespace minfilt::detail
