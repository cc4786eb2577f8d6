#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "models/network/dataflow.h"
#include "tb/job/job.h"

namespace minfilt::tb {

struct LayerSimulation {
  std::vector<Int128> outputs;  ///< The outputs, image by image.
  LayerCycles cycles;           ///< The first image's cycles.
  LayerOverflows overflows;
  std::vector<int64_t> image_ends = {};  ///< The cycle behind each image's last output.
};

/// A LayerDatapath with a source, a sink and a clock of its own, so that several can take turns in one kernel.
/// Create a Kernel first, and all the layers before any of them runs. It refers to the layer.
class ClockedLayer {
 public:
  /// Throws Error.
  static std::unique_ptr<ClockedLayer> create(const Layer& layer, const LayerWeights& weights);
  virtual ~ClockedLayer() = default;

  /// Streams whole images through it, one behind the other. The first run's overflows include the coefficients'.
  virtual LayerSimulation run(const std::vector<int64_t>& images, const Traffic& traffic, uint64_t seed) = 0;
};

/// Runs a ClockedLayer once, in a kernel of its own. Throws Error.
LayerSimulation simulate_systemc(const Layer& layer, const LayerWeights& weights, const std::vector<int64_t>& images,
                                 const Traffic& traffic = {}, uint64_t seed = 1);

/// Does the same for a whole network.
LayerSimulation simulate_systemc(const Dataflow& dataflow, const std::vector<int64_t>& images,
                                 const Traffic& traffic = {}, uint64_t seed = 1);

}  // namespace minfilt::tb
