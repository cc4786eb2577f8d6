#pragma once

#include <cstdint>
#include <vector>

#include "models/layer/layer.h"

namespace minfilt::detail {

/// What a layer's coefficient memory holds.
struct LayerCoefficients {
  size_t of_a_kernel = 0;      ///< One for each Coefficient node of the slice's coeff stage, in their order.
  std::vector<int64_t> codes;  ///< Kernel by kernel.
  std::vector<int64_t> bias;
  uint64_t overflows = 0;
};

/// G * w of every kernel. Throws Error if the weights do not suit the layer, or if there would be too many.
LayerCoefficients transform_weights(const Layer& layer, const LayerWeights& weights);

}  // namespace minfilt::detail
