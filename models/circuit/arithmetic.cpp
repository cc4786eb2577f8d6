#include "models/circuit/arithmetic.h"

#include "models/circuit/components.h"

namespace minfilt::circuit {

void Arithmetic::add_stages(Stage first, Stage last, const Control& control) {
  std::vector<std::vector<const Node*>> levels(netlist_.depth + 1);
  for (const Node& node : netlist_.nodes) {
    const bool is_provided = node.kind == NodeKind::Sample || node.is_stored();
    if (!is_provided && node.stage >= first && node.stage <= last) levels.at(node.level).push_back(&node);
  }
  const Net never = builder_.flag(false);
  for (size_t level = 0; level < levels.size(); ++level) {
    if (levels[level].empty()) continue;
    builder_.heading(level == 0 ? "Behind the window" : "Register stage " + std::to_string(level));
    for (const Node* node : levels[level]) {
      if (node->kind != NodeKind::Register) continue;
      const Net source = nets_[node->operands.front().node];
      builder_.drive((*this)[*node] = builder_.reg(*node), source, control.advance, never, source);
    }
    Net delay_enable;
    for (const Node* node : levels[level]) add_node(*node, control, delay_enable);
  }
  for (const auto& [later, reg] : feedback_) builder_.resolve(later, nets_[reg]);
  feedback_.clear();
}

void Arithmetic::add_node(const Node& node, const Control& control, Net& delay_enable) {
  Builder& b = builder_;
  switch (node.kind) {
    case NodeKind::Sample:
    case NodeKind::Coefficient:
    case NodeKind::Bias:
    case NodeKind::Step:
    case NodeKind::Recall:
    case NodeKind::Register: return;
    case NodeKind::Delay:
      if (delay_enable.id == kNoSignal) delay_enable = control.advance && b.lane(control.has_beat, node.level);
      return b.drive((*this)[node] = b.reg(node), nets_[node.operands.front().node], delay_enable);
    case NodeKind::Feedback: {
      const Net held = feedback_.emplace_back(b.later_register(node.format), node.fed_back).first;
      (*this)[node] =
          b.stand_for(node, b.mux(b.lane(node.spans_steps ? control.starts_fold : control.starts_sum, node.level),
                                  b.zero_like(held), held));
      return;
    }
    case NodeKind::Constant: (*this)[node] = b.stand_for(node, b.constant(node.format, node.code.value_or(0))); return;
    case NodeKind::Slice:
    case NodeKind::Concat:
    case NodeKind::DivisionStep:
    case NodeKind::Lookup:
    case NodeKind::Choice:
    case NodeKind::Adder:
    case NodeKind::Multiplier:
    case NodeKind::Quantizer:
    case NodeKind::Divider: break;
  }
  std::vector<Net> operands;
  operands.reserve(node.operands.size());
  for (const Operand& operand : node.operands) operands.push_back(nets_[operand.node]);
  (*this)[node] = b.compute(node, operands);
}

Net flags_by_level(const std::string& name, const Netlist& netlist, Net flag, Net advance) {
  Builder& b = *flag.builder;
  int last = 0;
  for (const Node& node : netlist.nodes) last = node.kind == NodeKind::Feedback ? std::max(last, node.level) : last;
  return b.wire(name,
                last == 0 ? flag : b.gather({flag, shift_register(name + "_q", last, flag, advance, b.flag(false))}));
}

Net Arithmetic::outputs() {
  std::vector<Net> lanes;
  lanes.reserve(netlist_.outputs.size());
  for (const NodeId output : netlist_.outputs) lanes.push_back(nets_[output]);
  return builder_.gather(lanes);
}

}  // namespace minfilt::circuit
