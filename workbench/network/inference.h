#pragma once

#include <functional>
#include <vector>

#include "models/fast/network_machine.h"
#include "models/network/dataflow.h"
#include "workbench/network/layer_fit.h"
#include "workbench/network/passes.h"
#include "workbench/network/tally.h"

namespace minfilt::workbench {

struct FixedLayer {
  FittedLayer fitted;
  Layer layer;
  Engine engine = Engine::Fast;
  PlatformOptions platform = {};
  std::string bias_advice = {};                    ///< See advice_on_bias().
  std::optional<fast::LayerMachine> machine = {};  ///< A layer that runs needs it. It refers to `layer`.
};

struct FixedNetwork {
  /// One for each convolution of the graph. Networks that begin with the same layers share what those give.
  std::vector<std::shared_ptr<const FixedLayer>> layers;

  /// If it is set, all of the network is in fixed point, and it shares nothing.
  std::shared_ptr<const Dataflow> dataflow = {};
  Modes input_modes = {};  ///< The host brings an image to the dataflow's input format with these.
};

struct InferenceOptions {
  bool uses_reference = true;

  /// Gets the first network's outputs, batch by batch.
  std::function<void(const double* values, size_t count)> take_outputs;
  std::function<void(uint64_t batches)> on_progress;

  /// `take_samples` gets the codes of each image that enters this layer of the first network, or else its dataflow.
  std::optional<size_t> sampled_layer = {};
  std::function<void(const std::vector<int64_t>& codes)> take_samples = {};
  uint64_t most_batches = UINT64_MAX;
  uint64_t skipped_batches = 0;  ///< These come first, and count among the `most_batches`.
  bool compares_layers = true;   ///< If not, a network is compared with the reference only at its output.
};

/// The machine refers to the dataflow, and shares those of the layers.
fast::NetworkMachine machine_of(const FixedNetwork& pipeline);

/// Runs every batch through each network, and once through the floating-point one that they are compared with.
/// A layer on any engine but the fast one needs `passes` to have one worker. Throws Error.
std::vector<NetworkTally> run_inference(Passes& passes, const std::vector<FixedNetwork>& networks,
                                        const InferenceOptions& options);

}  // namespace minfilt::workbench
