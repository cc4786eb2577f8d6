#pragma once

#include <optional>
#include <vector>

#include "workbench/network/layer_fit.h"

namespace minfilt::workbench {

/// The probes of one layer's stages as a single layer, which computes once what they have in common.
struct JointProbe {
  Layer layer;
  std::vector<std::vector<NodeId>> wires;  ///< For each probe, the nodes that see what its own wires would.
};

/// The probes come in the order of their stages. Returns nothing if they differ in their multipliers.
std::optional<JointProbe> join(const std::vector<Probe>& probes);

}  // namespace minfilt::workbench
