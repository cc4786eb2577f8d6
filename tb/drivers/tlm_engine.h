#pragma once

#include "models/network/dataflow.h"
#include "tb/drivers/engine.h"
#include "tb/platform/options.h"

// These run the accelerator on a platform, in a SystemC kernel of its own. The total of the cycles is the
// accelerator's, and the other counts are the datapath's. Each throws Error.
namespace minfilt::tb {

struct TlmResult : SimulationResult {
  PlatformReport platform;
};

/// `samples` is the number that the simulation will give.
TlmResult simulate_tlm(const Simulation& simulation, uint64_t samples, const PlatformOptions& options);

struct TlmLayerResult {
  std::vector<Int128> outputs;
  LayerOverflows overflows;
  PlatformReport platform;
};

/// Runs one image. It and the outputs are laid out as LayerShape says.
TlmLayerResult simulate_tlm(const Layer& layer, const LayerWeights& weights, const std::vector<int64_t>& image,
                            const PlatformOptions& options);

/// Runs some images through a whole network, as one job.
TlmLayerResult simulate_tlm(const Dataflow& dataflow, const std::vector<int64_t>& images,
                            const PlatformOptions& options);

}  // namespace minfilt::tb
