#include "models/netlist/resources.h"

#include <algorithm>

#include "models/netlist/fold.h"
#include "models/netlist/raster.h"
#include "models/numeric/bits.h"

namespace minfilt {
namespace {

std::vector<bool> find_needed(const Netlist& netlist) {
  const std::vector<Node>& nodes = netlist.nodes;
  const bool is_baked = netlist.design.baked_weights != nullptr;
  std::vector<bool> is_needed(nodes.size(), !is_baked);
  if (!is_baked) return is_needed;
  std::vector<bool> is_zero;
  for (const Node& node : nodes) {
    const auto zeros = std::count_if(node.operands.begin(), node.operands.end(),
                                     [&is_zero](const Operand& operand) { return is_zero[operand.node]; });
    const bool takes_all = node.kind != NodeKind::Multiplier;
    is_zero.push_back(node.code == 0 ||
                      (zeros > 0 && (!takes_all || zeros == static_cast<ptrdiff_t>(node.operands.size()))));
  }
  for (const NodeId output : netlist.outputs) is_needed[output] = !is_zero[output];
  for (size_t id = nodes.size(); id-- > 0;) {
    for (const Operand& operand : nodes[id].operands)
      is_needed[operand.node] = is_needed[operand.node] || (is_needed[id] && !is_zero[operand.node]);
  }
  detail::mark_passed_places(netlist, nodes, is_needed);
  return is_needed;
}

}  // namespace

detail::ResourceCounter::ResourceCounter(const Netlist& netlist, Resources known)
    : resources(std::move(known)), netlist_(netlist), is_needed_(find_needed(netlist)) {}

void detail::ResourceCounter::add_adder(const Node& node, int copies) {
  int adders = 0;
  bool subtracts_from_zero = true;
  for (const Operand& operand : node.operands) {
    if (!is_needed_[operand.node]) continue;
    ++adders;
    subtracts_from_zero = subtracts_from_zero && operand.negated;
  }
  if (!subtracts_from_zero) --adders;
  if (adders == 0) return;
  resources.adders[adders + 1] += copies;
  resources.two_input_adders += adders * copies;
  resources.adder_bits += int64_t{adders} * copies * (node.exact.width + node.zero_bits);
}

void detail::ResourceCounter::add_multiplier(const Node& node, int copies, int signal) {
  const Node& coefficient = netlist_.nodes[node.operands[1].node];
  int bits = coefficient.format.width;
  if (coefficient.code) {
    const BigInt code = to_big(*coefficient.code, coefficient.format);
    const BigInt odd = code / power_of_two(static_cast<int>(lsb(abs(code))));
    if (abs(odd) == 1 || !multiples_.emplace(signal, odd).second) return;
    bits = CodeRange{odd, odd}.narrowest_format(0).width;
  }
  (node.is_product() ? resources.multipliers : resources.requantizers) += copies;
  resources.multiplier_bits += int64_t{copies} * netlist_.nodes[node.operands[0].node].format.width * bits;
}

void detail::ResourceCounter::add(NodeId id, int copies, std::optional<int> signal) {
  const Node& node = netlist_.nodes[id];
  if (!is_needed_[id] || node.code) return;
  const int64_t bits = int64_t{copies} * node.format.width;
  switch (node.kind) {
    case NodeKind::Sample: resources.window_bits += bits; break;
    case NodeKind::Bias:
    case NodeKind::Coefficient:
      if (netlist_.fold && !netlist_.channels) {
        resources.memory_bits += bits * netlist_.fold->steps;
      } else {
        resources.coefficient_bits += bits;
      }
      break;
    case NodeKind::Lookup:
      if (node.stage == Stage::Coeff) resources.memory_bits += bits * static_cast<int64_t>(node.table->size());
      break;
    case NodeKind::Choice: resources.choice_bits += bits * static_cast<int64_t>(node.operands.size() - 2); break;

    case NodeKind::Register: resources.pipeline_bits += bits; break;
    case NodeKind::Delay: resources.delay_bits += bits; break;
    case NodeKind::Step:
    case NodeKind::Recall:
    case NodeKind::Feedback:
    case NodeKind::Constant:
    case NodeKind::Slice:
    case NodeKind::Concat:
    case NodeKind::DivisionStep:
    case NodeKind::Quantizer: break;
    case NodeKind::Adder: add_adder(node, copies); break;
    case NodeKind::Multiplier: add_multiplier(node, copies, signal.value_or(node.operands[0].node)); break;
    case NodeKind::Divider:
      resources.dividers += copies;
      resources.divider_bits += int64_t{copies} * node.exact.width * bit_length(node.divisor);
      break;
  }
}

Resources detail::count_nodes(const Netlist& netlist, const std::function<int(Stage)>& copies) {
  ResourceCounter counter(netlist, netlist.operators ? *netlist.operators : Resources{});
  for (NodeId id = 0; id < static_cast<NodeId>(netlist.nodes.size()); ++id) {
    const Node& node = netlist.nodes[id];
    const bool is_counted = netlist.operators && !node.operands.empty() && !node.is_register();
    if (!is_counted) counter.add(id, copies(node.stage));
  }
  return counter.resources;
}

Resources count_resources(const Netlist& netlist) {
  Resources resources = detail::count_nodes(netlist.channels ? netlist : netlist.hardware(), [](Stage) { return 1; });
  const Design& design = netlist.design;
  const int lines =
      netlist.has_lockstep_buffers() ? detail::LockstepLayout(design).lines : detail::buffered_rows(design);
  resources.line_buffer_bits = int64_t{lines} * design.image.columns * design.input.width;
  if (const auto& fold = netlist.hardware().fold) {
    for (const Fold::SampleMemory& memory : fold->memories)
      resources.memory_bits += int64_t{memory.words} * netlist.input_lanes() * design.input.width;
  }
  return resources;
}

}  // namespace minfilt
