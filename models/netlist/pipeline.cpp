#include <algorithm>

#include "models/netlist/passes.h"

namespace minfilt::detail {
namespace {

/// Copies the nodes in order, with their levels. Each step of the algorithm begins where the slowest node before it
/// ends.
class Leveller {
 public:
  explicit Leveller(Netlist& netlist)
      : netlist_(netlist),
        is_pipelined_(netlist.design.pipeline != Pipeline::None),
        makes_trees_(netlist.design.pipeline == Pipeline::Full) {
    for (const Node& node : netlist.nodes) {
      if (node.accumulates)
        accumulator_inputs_ = std::max(accumulator_inputs_, node.operands.size() * netlist.channels->parallel);
    }
  }

  /// Returns whether it has added any node.
  bool run() && {
    std::vector<NodeId> places;
    places.reserve(netlist_.nodes.size());
    nodes_.reserve(netlist_.nodes.size());
    int step = 0;
    for (Node& node : netlist_.nodes) {
      if (node.step != step) start_ = end_;
      step = node.step;
      for (Operand& operand : node.operands) operand.node = places[operand.node];
      const int registers = place(node);
      end_ = std::max(end_, node.level + registers);
      places.push_back(add(std::move(node)));
    }
    for (NodeId& output : netlist_.outputs) output = places[output];
    netlist_.nodes = std::move(nodes_);
    netlist_.depth = end_;
    return netlist_.nodes.size() > places.size();
  }

 private:
  NodeId add(Node node) {
    nodes_.push_back(std::move(node));
    return static_cast<NodeId>(nodes_.size()) - 1;
  }

  /// Sets the node's level, and returns the number of registers that must follow it.
  int place(Node& node) {
    node.level = start_;
    switch (node.kind) {
      case NodeKind::Sample:
      case NodeKind::Coefficient:
      case NodeKind::Bias: node.level = 0; break;
      case NodeKind::Delay:
      case NodeKind::Register:
      case NodeKind::Constant:
      case NodeKind::Slice:
      case NodeKind::Concat:
      case NodeKind::DivisionStep:
      case NodeKind::Step:
      case NodeKind::Lookup:
      case NodeKind::Recall:
      case NodeKind::Feedback: break;
      case NodeKind::Quantizer:
        // Ahead of any register, it lets that hold the stage's format. An accumulator's comes first, to be read back.
        if (const Node& source = nodes_[node.operands.front().node]; !source.accumulates) node.level = source.level;
        break;
      case NodeKind::Multiplier: return netlist_.design.multiplier_latency.value_or(0);
      case NodeKind::Choice:
      case NodeKind::Divider: return is_pipelined_ ? 1 : 0;
      case NodeKind::Adder: return node.accumulates ? place_accumulator(node) : place_adder(node);
    }
    return 0;
  }

  int place_adder(Node& node) {
    if (makes_trees_) {
      for (const Operand& operand : node.operands) {
        const Node& part = nodes_[operand.node];
        if (part.kind == NodeKind::Adder && part.step == node.step) node.level = std::max(node.level, part.level + 1);
      }
      for (int layer = 0; node.operands.size() > 2; ++layer, ++node.level) add_pairs(node, layer);
    }
    return is_pipelined_ && (node.operands.size() > 1 || node.operands.front().negated) ? 1 : 0;
  }

  /// A layer's column fills the levels that this leaves free with the tree that adds the parallel channels.
  int place_accumulator(Node& node) const {
    const int feedback = netlist_.channels->passes() > 1 ? 1 : 0;
    size_t inputs = accumulator_inputs_;
    for (; makes_trees_ && inputs + feedback > 2; inputs = (inputs + 1) / 2) ++node.level;
    return feedback > 0 || (inputs > 1 && is_pipelined_) ? 1 : 0;
  }

  /// Moves one layer of a tree out of an adder. Its sums stay exact: an adder rounds once, however it is built.
  void add_pairs(Node& adder, int layer) {
    const std::vector<Operand> terms = std::move(adder.operands);
    adder.operands = {};
    for (size_t i = 0; i + 1 < terms.size(); i += 2) {
      // -a - b would take a negation too, so the sign waits for the next layer.
      const bool negated = terms[i].negated && terms[i + 1].negated;
      Node sum;
      sum.kind = NodeKind::Adder;
      sum.stage = adder.stage;
      sum.name = adder.name + "_t" + std::to_string(layer) + "_" + std::to_string(i / 2);
      sum.operands = {terms[i], terms[i + 1]};
      for (Operand& operand : sum.operands) operand.negated = operand.negated != negated;
      sum.step = adder.step;
      sum.level = adder.level;
      adder.operands.push_back({add(std::move(sum)), negated});
    }
    if (terms.size() % 2 == 1) adder.operands.push_back(terms.back());
  }

  Netlist& netlist_;
  bool is_pipelined_;
  bool makes_trees_;
  size_t accumulator_inputs_ = 0;  ///< The most products that one accumulator adds in a cycle.
  std::vector<Node> nodes_;
  int start_ = 0;  ///< The level at which the present step begins.
  int end_ = 0;
};

}  // namespace

void assign_levels(Netlist& netlist) {
  // The partial sums need widths too. Every binary point is placed by now, so none moves.
  if (Leveller(netlist).run()) assign_formats(netlist);
}

}  // namespace minfilt::detail
