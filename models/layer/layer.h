#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "models/layer/schedule.h"
#include "models/netlist/netlist.h"

namespace minfilt {

constexpr int kMaxColumnMultipliers = 1 << 18;  ///< The limit for one output channel.
constexpr int kMaxLayerMultipliers = 1 << 26;
constexpr int kMaxStoredBits = 63;  ///< The limit for a layer's coefficients and its bias.

/// The choices that an architect makes for a convolution layer. build_layer() turns them into hardware.
///
///   LayerDesign design;
///   design.shape = {6, 16, 1, 2, {14, 5}, {14, 5}};
///   design.parallel_outputs = 4;
///   design.accumulator = parse_format("sc_fixed<32,32,SC_TRN,SC_SAT>");
struct LayerDesign {
  LayerShape shape;
  Design tile;  ///< The algorithm, its outputs, the formats and the pipeline. The shape sets its taps and strides.

  // A count of 0 asks for as many parallel channels as there are, within the limits above.
  int parallel_inputs = 0;   ///< The parallel input channels of each group.
  int parallel_outputs = 0;  ///< Beyond one group's output channels, whole groups run side by side.

  FormatSpec accumulator;
  std::optional<Format> bias;

  int channel_shift = 0;            ///< The most bits by which an output channel's sums are shifted down.
  std::optional<Format> gain = {};  ///< If it is set, each output channel is multiplied by a gain, behind its bias.
  int64_t input_zero = 0;           ///< The code of the padding.
  int64_t output_zero = 0;          ///< It is added to the rounded outputs, and needs a gain and a full output format.

  ChannelWord channel_word() const { return {bias, channel_shift, gain}; }
};

/// The hardware of a layer: for each parallel input channel a window and pre-adders, which all output channels share;
/// multipliers for each pair of channels; and for each output channel accumulators, and then post-adders.
struct Layer {
  LayerShape shape;
  LayerSchedule schedule;

  /// The netlist of one input channel and one output channel, without the pipeline's registers.
  Netlist slice;
};

/// Derives the layer's hardware. Throws Error.
Layer build_layer(const LayerDesign& design);

/// Returns `design.tile` with the taps and the strides that the shape gives it.
Design tile_design(const LayerDesign& design);

/// Codes of the weight format and of the bias format, as LayerShape lays them out.
struct LayerWeights {
  std::vector<int64_t> kernels;
  std::vector<int64_t> bias;  ///< The layer's ChannelWords, if it has any. Most hold the bias alone.
};

struct LayerOverflows {
  ByStage<uint64_t> stages;
  uint64_t accumulator = 0;

  uint64_t& of(const Node& node) { return node.accumulates ? accumulator : stages[node.stage]; }
  LayerOverflows& operator+=(const LayerOverflows& other);
  uint64_t total() const;
};

namespace detail {

enum class Registers;
Layer build_layer(const LayerDesign& design, Registers registers);

/// Returns the width of a signed integer that can compute a slice's node, if sums may wrap around on their way.
int lane_bits(const Node& node);

/// From the second pass on, an accumulator has its own result as one more operand. Returns that operand's shift.
inline int read_back_shift(const Node& accumulator) {
  return accumulator.exact.fraction + accumulator.zero_bits - accumulator.format.fraction;
}

}  // namespace detail
}  // namespace minfilt
