#include "workbench/network/joint_probe.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace minfilt::workbench {
namespace {

bool have_the_same_exact_result(const Node& one, const Node& other) {
  const auto rule = [](const Node& node) {
    return std::tie(node.kind, node.stage, node.accumulates, node.position, node.weight_halvings, node.zero_bits,
                    node.exact.fraction, node.divisor, node.first_lane, node.first_lanes, node.converts);
  };
  const auto same_operand = [](const Operand& a, const Operand& b) {
    return a.node == b.node && a.negated == b.negated && a.shift == b.shift;
  };
  const auto same_term = [](const WeightTerm& a, const WeightTerm& b) {
    return a.tap == b.tap && a.factor == b.factor;
  };
  return rule(one) == rule(other) &&
         std::equal(one.operands.begin(), one.operands.end(), other.operands.begin(), other.operands.end(),
                    same_operand) &&
         std::equal(one.weights.begin(), one.weights.end(), other.weights.begin(), other.weights.end(), same_term);
}

bool round_alike(const Node& one, const Node& other) {
  return !one.converts || (one.format == other.format && one.modes().rounding == other.modes().rounding &&
                           one.modes().overflow == other.modes().overflow);
}

}  // namespace

std::optional<JointProbe> join(const std::vector<Probe>& probes) {
  JointProbe joint{probes.back().layer, {}};
  std::vector<Node>& nodes = joint.layer.slice.nodes;
  std::map<std::string, NodeId> by_name;
  for (size_t id = 0; id < nodes.size(); ++id) by_name[nodes[id].name] = static_cast<NodeId>(id);
  const bool reads_sums_back = joint.layer.schedule.input_passes() > 1;

  for (size_t stage = 0; stage + 1 < probes.size(); ++stage) {
    const std::vector<Node>& own = probes[stage].layer.slice.nodes;
    // A wire is watched ahead of its rounding, which matters only if the result is read.
    enum class Need { None, ExactResult, Result };
    std::vector<Need> needs(own.size(), Need::None);
    for (const NodeId id : probes[stage].wires)
      needs[id] = own[id].accumulates && reads_sums_back ? Need::Result : Need::ExactResult;
    for (size_t id = own.size(); id-- > 0;) {
      for (const Operand& operand : own[id].operands) {
        if (needs[id] != Need::None) needs[operand.node] = Need::Result;
      }
    }
    std::vector<NodeId> places(own.size());
    for (size_t id = 0; id < own.size(); ++id) {
      if (needs[id] == Need::None) continue;
      Node node = own[id];
      for (Operand& operand : node.operands) operand.node = places[operand.node];
      const auto twin = by_name.find(node.name);
      if (twin != by_name.end() && have_the_same_exact_result(node, nodes[twin->second]) &&
          (needs[id] == Need::ExactResult || round_alike(node, nodes[twin->second]))) {
        places[id] = twin->second;
        continue;
      }
      if (node.is_product()) return std::nullopt;
      places[id] = static_cast<NodeId>(nodes.size());
      nodes.push_back(std::move(node));
    }
    std::vector<NodeId>& wires = joint.wires.emplace_back();
    for (const NodeId id : probes[stage].wires) wires.push_back(places[id]);
  }
  joint.wires.push_back(probes.back().wires);
  return joint;
}

}  // namespace minfilt::workbench
