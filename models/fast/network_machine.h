#pragma once

#include <functional>
#include <vector>

#include "models/fast/layer_machine.h"
#include "models/network/network.h"

namespace minfilt::fast {

/// One thread's memory for running networks.
struct NetworkMemory {
  std::vector<std::vector<int64_t>> tensors;  ///< By operation.
  std::vector<int32_t> samples;
  LayerMemory layer;
};

/// Gives the bits of NetworkDatapath, an image at a time. It knows nothing of streams and adapters.
class NetworkMachine {
 public:
  /// The network must outlive the machine. Throws Error if a layer's weights do not suit it.
  explicit NetworkMachine(const Network& network);

  /// Takes a machine for each of the network's layers from a caller that has them.
  NetworkMachine(const Network& network, std::vector<LayerMachine> layers)
      : network_(network), layers_(std::move(layers)) {}

  /// Gets each layer's operation, the codes of its operand and its outputs, and its overflows. Those of bringing the
  /// operand to the layer's format count for the input stage.
  using LayerListener =
      std::function<void(const Operation&, const int64_t* operand, const Codes& outputs, const LayerOverflows&)>;

  /// The image and the outputs are laid out as TensorShape says. The outputs lie in the memory. Threads may share the
  /// machine.
  const std::vector<int64_t>& run(const int64_t* image, NetworkMemory& memory,
                                  const LayerListener& listener = {}) const;

 private:
  void run_layer(const Operation& operation, NetworkMemory& memory, std::vector<int64_t>& outputs,
                 const LayerListener& listener) const;

  const Network& network_;
  std::vector<LayerMachine> layers_;
};

}  // namespace minfilt::fast
