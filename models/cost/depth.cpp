#include <cmath>

#include "models/cost/arcs.h"
#include "models/cost/mapped.h"

namespace minfilt::cost {
namespace {

struct Path {
  double levels = 0;  ///< The path's levels of logic, without the carry's ripple.
  int ripple_bits = 0;

  void add_adder(const Delays& delays, int inputs, int width) {
    if (inputs < 2) return;
    levels += tree_layers(inputs) * delays.compressor + delays.adder;
    ripple_bits = std::max(ripple_bits, width);
  }
  double length(const Delays& delays) const { return levels + ripple_bits * delays.adder_bit; }
};

void add_multiplier(Path& path, const Mapped& mapped, CellId id) {
  const Delays& delays = mapped.device.delays;
  const std::optional<Factors> factors = factors_of(mapped.cells, mapped.live, id);
  if (!factors) return;
  const Placement& placement = mapped.placements[id];
  if (placement.tiling.is_hard()) {
    path.levels += std::max(placement.tiling.hard_pieces - placement.joining_adders, 1) * delays.dsp;
    path.add_adder(delays, placement.joining_adders + 1, factors->product_bits);
  } else {
    path.levels += delays.gate;
    if (factors->is_mask) return;
    path.add_adder(delays, std::min(factors->data_bits, factors->coefficient_bits), factors->product_bits);
  }
}

void add_node(Path& path, const Mapped& mapped, CellId id) {
  const Delays& delays = mapped.device.delays;
  const Node& node = mapped.cells[id].node;
  if (node.kind == NodeKind::Multiplier) add_multiplier(path, mapped, id);
  if (node.kind == NodeKind::Divider || node.kind == NodeKind::DivisionStep)
    path.levels += division_steps(node) * delays.divider_step;
  if (node.selects()) path.levels += delays.gate;
  if (node.kind == NodeKind::Adder) {
    path.levels += mapped.placements[id].absorbed_inputs * delays.dsp;
    path.add_adder(delays, mapped.inputs_in_fabric(id), mapped.live[id].result_bits);
  }
  const ConversionLogic conversion(node);
  if (conversion.has_carry) path.add_adder(delays, 2, node.format.width);
  path.levels += (conversion.reads_all ? delays.gate : 0) + (conversion.limits ? 2 * delays.gate : 0);
}

}  // namespace

void find_longest_path(const Mapped& mapped, Cost& cost) {
  const Delays& delays = mapped.device.delays;
  std::vector<Path> paths(mapped.cells.size());
  double longest = 0;
  for (CellId id = 0; id < static_cast<CellId>(paths.size()); ++id) {
    const Node& node = mapped.cells[id].node;
    if (!mapped.live[id].is_built() || node.operands.empty()) continue;
    if (node.kind == NodeKind::Register || node.kind == NodeKind::Delay) continue;
    Path& path = paths[id];
    for (const Operand& operand : mapped.cells[id].operands) {
      const Path& arriving = paths[mapped.live[operand.node].original];
      if (arriving.length(delays) > path.length(delays)) path = arriving;
    }
    add_node(path, mapped, id);
    if (path.length(delays) <= longest) continue;
    longest = path.length(delays);
    cost.deepest_wire = node.name;
  }
  cost.logic_depth = static_cast<int>(std::lround(longest));
}

}  // namespace minfilt::cost
