#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "models/layer/schedule.h"
#include "models/netlist/netlist.h"

namespace minfilt {

constexpr int kMaxColumnMultipliers = 1 << 18;  ///< Of one output channel.
constexpr int kMaxLayerMultipliers = 1 << 26;
constexpr int kMaxStoredBits = 63;  ///< Of a layer's coefficients and of its bias.

/// What an architect chooses for a convolution layer. build_layer() turns it into hardware.
///
///   LayerDesign design;
///   design.shape = {6, 16, 1, 2, {14, 5}, {14, 5}};
///   design.parallel_outputs = 4;
///   design.accumulator = parse_format("sc_fixed<32,32,SC_TRN,SC_SAT>");
struct LayerDesign {
  LayerShape shape;
  Design tile;  ///< The algorithm, its outputs, the formats and the pipeline. The shape sets its taps and strides.

  // 0 for as many as there are, within the limits above.
  int parallel_inputs = 0;   ///< Of each group.
  int parallel_outputs = 0;  ///< Beyond those of one group, whole groups run side by side.

  FormatSpec accumulator;
  std::optional<Format> bias;
};

/// The hardware of a layer: for each parallel input channel a window and pre-adders, which all output channels share;
/// multipliers for each pair of channels; and for each output channel accumulators, and then post-adders.
struct Layer {
  LayerShape shape;
  LayerSchedule schedule;

  /// One input channel and one output channel, without the pipeline's registers.
  Netlist slice;
};

/// Throws Error.
Layer build_layer(const LayerDesign& design);

/// `design.tile` with the taps and the strides that the shape gives it.
Design tile_design(const LayerDesign& design);

/// Codes of the weight format and of the bias format, as LayerShape lays them out.
struct LayerWeights {
  std::vector<int64_t> kernels;
  std::vector<int64_t> bias;  ///< Empty if the layer has none.
};

struct LayerOverflows {
  ByStage<uint64_t> stages;
  uint64_t accumulator = 0;

  uint64_t& of(const Node& node) { return node.accumulates ? accumulator : stages[node.stage]; }
  LayerOverflows& operator+=(const LayerOverflows& other);
  uint64_t total() const;
};

namespace detail {

/// A signed integer of this size computes a node of a slice, if sums may wrap around on their way.
int lane_bits(const Node& node);

/// The adder of a slice that sums the channels has one more operand, from the second pass on: its own result. This is
/// that operand's shift.
inline int read_back_shift(const Node& accumulator) {
  return accumulator.exact.fraction + accumulator.zero_bits - accumulator.format.fraction;
}

}  // namespace detail
}  // namespace minfilt
