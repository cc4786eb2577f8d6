#pragma once

#include <cstdint>

#include "models/layer/layer.h"
#include "models/netlist/resources.h"

namespace minfilt {

/// The resources, cycles and traffic of a layer, which do not depend on its data.
struct LayerFigures {
  Resources resources;             ///< The accumulators' registers count as pipeline bits.
  int64_t direct_multipliers = 0;  ///< The direct form's multipliers, for the same tile and parallel channels.
  int tile_outputs = 1;            ///< The output positions that the multipliers work on at once.

  int64_t multiplications = 0;         ///< For one image, with those for the unused parts of tiles.
  int64_t direct_multiplications = 0;  ///< One for each weight and output position.
  LayerCycles cycles;
  double utilization = 0;  ///< The share of the multipliers' cycles that go into outputs which exist.

  int64_t accumulator_bits = 0;         ///< It is 0 where all input channels are parallel.
  int64_t coefficient_memory_bits = 0;  ///< It includes the bias, and is 0 where registers hold all coefficients.

  // These count memory traffic. The coefficients and the bias are loaded once; the rest passes for each image.
  int64_t input_bits = 0;
  int64_t output_bits = 0;
  int64_t weight_bits = 0;

  int64_t buffer_bits() const { return resources.line_buffer_bits + coefficient_memory_bits; }
};

LayerFigures count_figures(const Layer& layer);

namespace detail {

/// Does the same for a caller that has already built the layer's column.
LayerFigures count_figures(const Layer& layer, const Netlist& column);

}  // namespace detail
}  // namespace minfilt
