#include "models/netlist/resources.h"

namespace minfilt {

Resources count_resources(const Netlist& netlist) {
  Resources resources;
  for (const Node& node : netlist.nodes) {
    const int inputs = static_cast<int>(node.operands.size());
    switch (node.kind) {
      case NodeKind::Sample: resources.window_bits += node.format.width; break;
      case NodeKind::Coefficient: resources.coefficient_bits += node.format.width; break;
      case NodeKind::Register: resources.pipeline_bits += node.format.width; break;
      case NodeKind::Quantizer: break;
      case NodeKind::Multiplier:
        ++resources.multipliers;
        resources.multiplier_bits += int64_t{netlist.nodes[node.operands[0].node].format.width} *
                                     netlist.nodes[node.operands[1].node].format.width;
        break;
      case NodeKind::Adder:
        if (inputs < 2) break;
        ++resources.adders[inputs];
        resources.two_input_adders += inputs - 1;
        resources.adder_bits += int64_t{inputs - 1} * (node.exact.width + node.zero_bits);
        break;
    }
  }
  return resources;
}

}  // namespace minfilt
