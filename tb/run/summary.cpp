#include "tb/run/summary.h"

#include <algorithm>

#include "models/netlist/linear_ranges.h"

namespace minfilt::tb {
namespace {

StageSummary read_stage(const ChosenFormat& chosen) {
  return {chosen.format, chosen.format.width, chosen.modes, false, chosen.reason};
}

void add_growth(ByStage<StageSummary>& stages, const Design& design, int channels) {
  const detail::CodeRange products = detail::CodeRange::of(design.input) * detail::CodeRange::of(design.weight);
  ByStage<int> direct;
  direct[Stage::Preadd] = design.input.width;
  direct[Stage::Coeff] = design.weight.width;
  direct[Stage::Product] = products.narrowest_format(0).width;
  direct[Stage::Sum] = direct[Stage::Output] =
      (products * (detail::BigInt(design.weight_count()) * channels)).narrowest_format(0).width;
  for (const Stage stage : kComputedStages) stages[stage].growth = stages[stage].format.width - direct[stage];
}

}  // namespace

void StageSummary::include(const Format& wire) {
  coarsest_fraction = narrowest == 0 ? wire.fraction : std::min(coarsest_fraction, wire.fraction);
  finest_fraction = narrowest == 0 ? wire.fraction : std::max(finest_fraction, wire.fraction);
  if (narrowest == 0 || wire.width > format.width) format = wire;
  narrowest = narrowest == 0 ? wire.width : std::min(narrowest, wire.width);
}

uint64_t Measurements::total_overflows() const {
  uint64_t total = 0;
  for (const Stage stage : kStages) total += overflows[stage];
  return total;
}

DesignSummary summarize(const Netlist& netlist, const ChosenFormat& input, const ChosenFormat& weight) {
  DesignSummary summary{netlist.design, {}, count_resources(netlist), netlist.hardware().depth, netlist.scale};
  summary.implementation = netlist.implementation;
  summary.is_separated = netlist.hardware().second_pass > 0;
  const bool shifts = netlist.implementation.multipliers == Multipliers::ShiftAdd;
  const std::vector<detail::CodeRange> ranges =
      shifts ? detail::linear_ranges(netlist) : std::vector<detail::CodeRange>{};
  const auto format_of = [&](NodeId id) {
    const Node& node = netlist.nodes[id];
    return shifts && !node.converts ? ranges[id].narrowest_format(node.format.fraction) : node.format;
  };
  ByStage<StageSummary>& stages = summary.stages;
  stages[Stage::Input] = read_stage(input);
  stages[Stage::Weight] = read_stage(weight);
  for (const Stage stage : kComputedStages) {
    if (netlist.design.spec(stage).kind != FormatSpec::Kind::Exact) stages[stage].modes = netlist.modes(stage);
  }
  for (NodeId id = 0; id < static_cast<NodeId>(netlist.nodes.size()); ++id) {
    const Node& node = netlist.nodes[id];
    if (node.accumulates) continue;
    stages[node.stage].may_overflow = stages[node.stage].may_overflow || node.may_overflow;
    if (node.is_product()) {
      stages[Stage::Preadd].include(format_of(node.operands[0].node));
      stages[Stage::Coeff].include(format_of(node.operands[1].node));
      stages[Stage::Product].include(format_of(id));
    } else if (node.kind != NodeKind::Register && node.stage == Stage::Sum &&
               (node.converts || !stages[Stage::Sum].modes)) {
      stages[Stage::Sum].include(format_of(id));
    }
  }
  stages[Stage::Output].include(netlist.output_format);
  add_growth(stages, netlist.design, netlist.channels ? netlist.channels->count : 1);
  return summary;
}

}  // namespace minfilt::tb
