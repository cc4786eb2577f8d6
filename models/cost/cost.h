#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "models/cost/device.h"
#include "models/layer/figures.h"
#include "models/netlist/netlist.h"

namespace minfilt::cost {

/// The figures that both an estimate and a synthesis give.
struct Usage {
  int64_t dsp = 0;
  int64_t logic = 0;
  int64_t register_bits = 0;  ///< The register bits outside DSP blocks.
  int64_t area = 0;           ///< The area of all these and the memories, in the logic's unit.
  int64_t block_rams = 0;
};

/// The cost of the exported hardware on a device, stream control included.
struct Cost {
  Usage usage;
  int64_t memory_bits = 0;
  double energy_per_output = 0;  ///< The energy in picojoules, at full rate.
  int logic_depth = 0;           ///< The length of the longest path between registers.
  std::string deepest_wire;      ///< The wire at which that path ends.

  int absorbed_adders = 0;  ///< The 2-input adders inside DSP blocks.
  int64_t absorbed_register_bits = 0;
  Parts parts;
};

/// Estimates a filter's cost. If the coefficients are constants, `baked` holds the code of each Coefficient node.
///
///   Cost cost = estimate(build_netlist(design), device);
Cost estimate(const Netlist& netlist, const Device& device, const std::vector<Int128>& baked = {});

/// Estimates a convolution layer's cost, with its memories. `column` and `figures` are the layer's.
Cost estimate(const Layer& layer, const Netlist& column, const LayerFigures& figures, const Device& device);

/// Returns each stage's part of the area: its operators, and the registers behind them. The input's part is the window
/// and any line buffers. The rest of the whole area is stream control.
ByStage<double> area_by_stage(const Netlist& netlist, const Device& device, const std::vector<Int128>& baked = {});

}  // namespace minfilt::cost
