#pragma once

#include <cstdint>
#include <vector>

#include "models/layer/layer.h"
#include "tb/job/job.h"

namespace minfilt::tb {

struct LayerSimulation {
  std::vector<Int128> outputs;  ///< The outputs, image by image.
  LayerCycles cycles;           ///< The first image's cycles.
  LayerOverflows overflows;
};

/// Streams whole images, one behind the other, through LayerDatapath in a SystemC kernel of its own. Throws Error.
LayerSimulation simulate_systemc(const Layer& layer, const LayerWeights& weights, const std::vector<int64_t>& images,
                                 const Traffic& traffic = {}, uint64_t seed = 1);

}  // namespace minfilt::tb
