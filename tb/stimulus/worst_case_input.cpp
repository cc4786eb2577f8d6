#include "tb/stimulus/worst_case_input.h"

#include <algorithm>

#include "models/netlist/worst_case.h"
#include "tb/stimulus/padding.h"

namespace minfilt::tb {
namespace {

WidthCheck check_widths(const Netlist& netlist, const std::vector<detail::DrivenWire>& wires) {
  WidthCheck check;
  for (const detail::DrivenWire& wire : wires) {
    const Node& node = netlist.nodes[wire.node];
    if (!wire.held && check.first_failure.empty()) {
      check.first_failure = "the wire " + node.name + " outgrew its derived format, " + to_string(node.exact);
    }
    if (node.kind == NodeKind::Coefficient && node.divisor != 1) continue;  // A third has no exact width.
    WidthCheck::StageWires& stage = check.stages[node.stage];
    ++stage.wires;
    if (wire.bits_with_any_weights >= node.exact.width) ++stage.wires_filled;
    stage.derived_bits = std::max(stage.derived_bits, node.exact.width);
    stage.bits_with_given_weights = std::max(stage.bits_with_given_weights, wire.bits_with_given_weights);
    stage.bits_with_any_weights = std::max(stage.bits_with_any_weights, wire.bits_with_any_weights);
  }
  return check;
}

/// Counts the zeros that, behind those of the padding, bring the first window to the start of a tile.
uint64_t lead_in(const Direction& direction, Padding padding) {
  const uint64_t advance = direction.advance();
  return (advance - zeros_for(padding, direction.taps).before % advance) % advance;
}

}  // namespace

WorstCaseInput make_worst_case(const Netlist& netlist, const Weights& weights, const ChosenFormat& format,
                               Padding padding) {
  const detail::WorstCase found = detail::find_worst_case(netlist, weights.codes);
  const Design& design = netlist.design;
  const uint64_t length = netlist.window_length;
  const uint64_t left = lead_in(design.across(), padding);
  const uint64_t top = lead_in(design.down(), padding);
  const Shape shape{top + design.down().span(), left + found.windows.size() * length};

  // The windows stand side by side.
  std::vector<int64_t> codes(shape.rows * shape.columns);
  for (size_t i = 0; i < found.windows.size(); ++i) {
    for (size_t position = 0; position < found.windows[i].size(); ++position) {
      codes[(top + position / length) * shape.columns + left + i * length + position % length] =
          found.windows[i][position];
    }
  }
  WorstCaseInput worst{nullptr, check_widths(netlist, found.wires)};
  worst.source = open_codes(std::move(codes), format, design.vertical ? std::optional(shape) : std::nullopt);
  return worst;
}

}  // namespace minfilt::tb
