#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "models/cost/device.h"
#include "models/layer/figures.h"
#include "models/netlist/netlist.h"

namespace minfilt::cost {

/// What both an estimate and a synthesis can say.
struct Usage {
  int64_t dsp = 0;
  int64_t logic = 0;
  int64_t register_bits = 0;  ///< Outside DSP blocks.
  int64_t area = 0;           ///< Of all these and the memories, in the logic's unit.
  int64_t block_rams = 0;
};

/// The exported hardware on a device, stream control included.
struct Cost {
  Usage usage;
  int64_t memory_bits = 0;
  double energy_per_output = 0;  ///< In picojoules, at full rate.
  int logic_depth = 0;           ///< Of the longest path between registers.
  std::string deepest_wire;      ///< Where that path ends.

  int absorbed_adders = 0;  ///< As 2-input adders, inside DSP blocks.
  int64_t absorbed_register_bits = 0;
  Parts parts;
};

/// `baked` holds the code of each Coefficient node, if they are constants.
///
///   Cost cost = estimate(build_netlist(design), device);
Cost estimate(const Netlist& netlist, const Device& device, const std::vector<Int128>& baked = {});

/// Of a convolution layer, with its memories. `column` and `figures` are the layer's.
Cost estimate(const Layer& layer, const Netlist& column, const LayerFigures& figures, const Device& device);

/// Each stage's part of the area: its operators, and the registers behind them. The input's is the window and any line
/// buffers. What they leave of the whole is stream control.
ByStage<double> area_by_stage(const Netlist& netlist, const Device& device, const std::vector<Int128>& baked = {});

}  // namespace minfilt::cost
