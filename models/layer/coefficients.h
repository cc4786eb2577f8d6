#pragma once

#include <cstdint>
#include <vector>

#include "models/layer/layer.h"

namespace minfilt::detail {

/// The contents of a layer's coefficient memory.
struct LayerCoefficients {
  size_t of_a_kernel = 0;      ///< The number of codes in a kernel: one for each node of the slice's coeff stage.
  std::vector<int64_t> codes;  ///< The codes, kernel by kernel, each in the order of those nodes.
  std::vector<int64_t> bias;
  uint64_t overflows = 0;
};

/// Computes G * w of every kernel. Throws Error if the weights do not suit the layer, or if there would be too many.
LayerCoefficients transform_weights(const Layer& layer, const LayerWeights& weights);

}  // namespace minfilt::detail
