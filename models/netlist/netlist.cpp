#include "models/netlist/netlist.h"

#include <algorithm>
#include <map>
#include <stdexcept>

#include "models/algorithm/algorithm.h"
#include "models/netlist/family.h"
#include "models/netlist/passes.h"
#include "models/numeric/error.h"

namespace minfilt {
namespace {

/// Returns for each node the first lane that depends on it among the tile's first `rows` rows.
std::vector<int> first_lanes_within(const Netlist& netlist, int rows) {
  const int columns = netlist.design.outputs;
  std::vector<int> lanes(netlist.nodes.size(), columns);
  const auto lower = [&lanes](NodeId node, int lane) { lanes[node] = std::min(lanes[node], lane); };
  for (int output = 0; output < rows * columns; ++output) lower(netlist.outputs[output], output % columns);
  for (size_t id = lanes.size(); id-- > 0;) {
    if (netlist.nodes[id].kind == NodeKind::Delay) continue;
    for (const Operand& operand : netlist.nodes[id].operands) lower(operand.node, lanes[id]);
  }
  return lanes;
}

bool has_right_operand_count(const Node& node) {
  switch (node.kind) {
    case NodeKind::Sample:
    case NodeKind::Bias:
    case NodeKind::Feedback:
    case NodeKind::Constant:
    case NodeKind::Step:
    case NodeKind::Recall:
    case NodeKind::Coefficient: return node.operands.empty();
    case NodeKind::Choice: return node.operands.size() > 2;
    case NodeKind::Concat:
    case NodeKind::Adder: return !node.operands.empty();
    case NodeKind::Multiplier: return node.operands.size() == 2;
    case NodeKind::Quantizer:
    case NodeKind::Register:
    case NodeKind::Delay:
    case NodeKind::Slice:
    case NodeKind::DivisionStep:
    case NodeKind::Lookup:
    case NodeKind::Divider: return node.operands.size() == 1;
  }
  return false;
}

void require(bool holds, const Node& node, const char* rule) {
  if (!holds) throw std::logic_error("netlist node " + node.name + " breaks the rule: " + rule);
}

}  // namespace

std::string detail::formula(const Netlist& netlist, const Node& node) {
  std::string text;
  const auto add_term = [&text](bool negated, const std::string& term) {
    if (text.empty()) {
      text = negated ? "-" : "";
    } else {
      text += negated ? " - " : " + ";
    }
    text += term;
  };
  const auto name_of = [&](size_t index) {
    const Operand& operand = node.operands[index];
    const std::string& name = netlist.nodes[operand.node].name;
    if (operand.exponent == 0) return name;
    const std::string power = detail::power_of_two(std::abs(operand.exponent)).str();
    return operand.exponent > 0 ? power + "*" + name : name + "/" + power;
  };
  switch (node.kind) {
    case NodeKind::Sample:
      if (netlist.design.vertical) text = "[" + std::to_string(node.position / netlist.window_length) + "]";
      return "window" + text + "[" + std::to_string(node.position % netlist.window_length) + "]";
    case NodeKind::Bias: return "bias";
    case NodeKind::Step: return "step";
    case NodeKind::Recall:
      return "samples" + std::to_string(node.position / netlist.input_lanes()) + "[" +
             std::to_string(node.position % netlist.input_lanes()) + "]";
    case NodeKind::Lookup: return "table[" + name_of(0) + "]";
    case NodeKind::Choice:
      for (size_t i = 1; i < node.operands.size(); ++i) {
        const int shift = node.operands[i].shift;
        text += (i == 1 ? "(" : ", ") + name_of(i) + (shift > 0 ? " << " + std::to_string(shift) : "");
      }
      return text + ")[" + name_of(0) + "]";
    case NodeKind::Feedback: return "feedback(" + netlist.nodes[node.fed_back].name + ")";
    case NodeKind::Delay: return "delay(" + name_of(0) + ")";
    case NodeKind::Divider: return name_of(0) + " / " + std::to_string(node.divisor);
    case NodeKind::Multiplier: return name_of(0) + " * " + name_of(1);
    case NodeKind::Quantizer: return name_of(0);
    case NodeKind::Constant: return to_decimal(node.code.value_or(0), node.format);
    case NodeKind::DivisionStep: return "divmod(" + name_of(0) + ", " + std::to_string(node.divisor) + ")";
    case NodeKind::Slice: {
      const int low = node.zero_bits - node.operands.front().shift;
      return name_of(0) + "[" + std::to_string(low + node.format.width - 1) + ":" + std::to_string(low) + "]";
    }
    case NodeKind::Concat:
      for (size_t i = node.operands.size(); i-- > 0;) text += (text.empty() ? "{" : ", ") + name_of(i);
      return text + "}";
    case NodeKind::Register: return "register(" + name_of(0) + ")";
    case NodeKind::Adder:
      for (size_t i = 0; i < node.operands.size(); ++i) add_term(node.operands[i].negated, name_of(i));
      break;
    case NodeKind::Coefficient:
      if (node.weights.empty()) return "coefficients" + std::to_string(node.position) + "[step]";
      for (const WeightTerm& term : node.weights) {
        const std::string factor = std::abs(term.factor) == 1 ? "" : std::to_string(std::abs(term.factor)) + "*";
        add_term(term.factor < 0, factor + "w" + std::to_string(term.tap));
      }
      if (node.weight_halvings == 0 && node.divisor == 1) break;
      text = "(" + text + ") / " + (detail::power_of_two(node.weight_halvings) * node.divisor).str();
      break;
  }
  return text;
}

std::vector<int> detail::count_readers(const Netlist& netlist) {
  std::vector<int> readers(netlist.nodes.size());
  for (const Node& node : netlist.nodes) {
    for (const Operand& operand : node.operands) ++readers[operand.node];
  }
  return readers;
}

void detail::mark_passed_places(const Netlist& netlist, const std::vector<Node>& nodes, std::vector<bool>& is_marked) {
  std::map<std::pair<int, int>, int> oldest;  // By row and lane.
  const auto lane_of = [&netlist](const Node& node) {
    return std::pair(node.position / netlist.window_length, node.position % netlist.design.across().advance());
  };
  for (size_t id = 0; id < nodes.size(); ++id) {
    if (nodes[id].kind != NodeKind::Sample || !is_marked[id]) continue;
    int& place = oldest.try_emplace(lane_of(nodes[id]), nodes[id].position).first->second;
    place = std::min(place, nodes[id].position);
  }
  for (size_t id = 0; id < nodes.size(); ++id) {
    const auto found = nodes[id].kind == NodeKind::Sample ? oldest.find(lane_of(nodes[id])) : oldest.end();
    if (found != oldest.end() && found->second < nodes[id].position) is_marked[id] = true;
  }
}

bool Netlist::makes_sample(uint64_t index) const {
  const auto [top, bottom, left, right] = implementation.margins;
  if (!is_video()) return index < static_cast<uint64_t>(left);
  const auto row = static_cast<int>(index / design.image.columns);
  const auto column = static_cast<int>(index % design.image.columns);
  return row < top || row >= design.image.rows - bottom || column < left || column >= design.image.columns - right;
}

int detail::levels_with_delays(const Netlist& netlist) {
  int levels = 0;
  for (const Node& node : netlist.nodes) {
    const auto waits = [](const Use& use) { return use.beats_later > 0; };
    if (node.kind == NodeKind::Delay || std::any_of(node.uses.begin(), node.uses.end(), waits))
      levels = std::max(levels, node.level + 1);
  }
  return levels;
}

void detail::mark_first_lanes(Netlist& netlist) {
  for (Node& node : netlist.nodes) node.first_lanes.clear();
  for (int rows = 1; rows <= netlist.design.down().outputs; ++rows) {
    const std::vector<int> lanes = first_lanes_within(netlist, rows);
    for (size_t id = 0; id < lanes.size(); ++id) {
      netlist.nodes[id].first_lane = lanes[id];
      if (netlist.design.vertical) netlist.nodes[id].first_lanes.push_back(lanes[id]);
    }
  }
  // A value in a delay line counts wherever it is read, as it would if each reader had an adder of its own.
  for (Node& node : netlist.nodes) {
    if (!node.may_overflow) continue;
    Use use{0, node.first_lanes.empty() ? std::vector{node.first_lane} : node.first_lanes};
    Node* source = &node;
    for (; source->is_register(); source = &netlist.nodes[source->operands.front().node])
      use.beats_later += source->kind == NodeKind::Delay ? 1 : 0;
    source->uses.push_back(std::move(use));
  }
}

Netlist build_netlist(const Design& design) {
  return detail::build_netlist(design, detail::Registers::ByPipeline);
}

Netlist detail::build_netlist(const Design& design, Registers registers) {
  if (design.scaling.by_channel)
    throw Error("--scaling channel is for layers, and a filter has one channel; take multiplier or stage");
  const Design complete = detail::completed(design);
  Netlist netlist = detail::wire_up(complete, detail::make_algorithm(complete));
  detail::assign_formats(netlist);
  if (registers == Registers::ByPipeline) detail::assign_levels(netlist);
  detail::unify_outputs(netlist);
  detail::insert_registers(netlist);
  if (design.baked_weights) detail::bake_coefficients(netlist);
  detail::mark_first_lanes(netlist);
  detail::verify(netlist);
  return netlist;
}

std::string to_string(const Netlist& netlist) {
  std::string text;
  for (const Node& node : netlist.nodes) {
    text += node.name + ": " + to_string(node.format) + " = " + detail::formula(netlist, node);
    if (node.converts) {
      const Modes modes = node.modes();
      text += "  [from " + to_string(node.exact) + ", " + to_string(modes.rounding) + ", " + to_string(modes.overflow) +
              "]";
    }
    text += '\n';
  }
  for (size_t lane = 0; lane < netlist.outputs.size(); ++lane) {
    text += "out[" + std::to_string(lane) + "] = " + netlist.nodes[netlist.outputs[lane]].name + '\n';
  }
  return text;
}

void detail::verify(const Netlist& netlist) {
  for (size_t id = 0; id < netlist.nodes.size(); ++id) {
    const Node& node = netlist.nodes[id];
    require(has_right_operand_count(node), node, "the number of operands suits the kind");
    require(node.format.width >= 1 && node.format.width <= kMaxWireBits, node, "a wire has 1 to 128 bits");
    require(node.converts || node.format == node.exact, node, "only a conversion changes the format");
    if (node.kind == NodeKind::Feedback) {
      const Node& held = netlist.nodes.at(node.fed_back);
      require(held.level == node.level + 1 && held.format == node.format, node, "feedback comes from its register");
    }
    const int operand_level = node.level - (node.kind == NodeKind::Register ? 1 : 0);
    for (const Operand& operand : node.operands) {
      require(operand.node >= 0 && static_cast<size_t>(operand.node) < id, node, "operands come first");
      const Node& source = netlist.nodes[operand.node];
      require(source.is_static || source.level == operand_level, node, "operands arrive together");
      require(node.kind != NodeKind::Adder ||
                  source.format.fraction - operand.exponent + operand.shift == node.exact.fraction + node.zero_bits,
              node, "an adder's binary points are aligned");
    }
  }
  for (const NodeId output : netlist.outputs) {
    const Node& node = netlist.nodes.at(output);
    require(node.level == netlist.depth, node, "outputs leave together");
    require(node.format == netlist.output_format, node, "outputs share one format");
  }
}

}  // namespace minfilt
