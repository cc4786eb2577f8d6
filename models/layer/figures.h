#pragma once

#include <cstdint>

#include "models/layer/layer.h"
#include "models/netlist/resources.h"

namespace minfilt {

/// What a layer takes, whatever its data.
struct LayerFigures {
  Resources resources;             ///< The accumulators' registers are among the pipeline's.
  int64_t direct_multipliers = 0;  ///< Of the direct form, with the same tile and the same parallel channels.
  int tile_outputs = 1;            ///< The output positions that the multipliers work on at once.

  LayerCycles cycles;
  double utilization = 0;  ///< The share of the multipliers' cycles that go into outputs which exist.

  int64_t accumulator_bits = 0;         ///< 0 where all input channels are parallel.
  int64_t coefficient_memory_bits = 0;  ///< With the bias. 0 where the registers hold them all.

  // Memory traffic. The coefficients and the bias are loaded once, and the others pass for each image.
  int64_t input_bits = 0;
  int64_t output_bits = 0;
  int64_t weight_bits = 0;

  int64_t buffer_bits() const { return resources.line_buffer_bits + coefficient_memory_bits; }
};

LayerFigures count_figures(const Layer& layer);

namespace detail {

/// The same, for one who has the layer's column already.
LayerFigures count_figures(const Layer& layer, const Netlist& column);

}  // namespace detail
}  // namespace minfilt
