#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "models/layer/layer.h"
#include "models/netlist/cycles.h"
#include "models/network/dataflow.h"
#include "tb/platform/options.h"

namespace minfilt::tb {

/// One input for an accelerator. Samples and outputs are in the order of the memory. The callbacks may throw.
struct PlatformJob {
  const LayerWeights& weights;
  uint64_t samples;
  std::function<const std::vector<int64_t>&()> next_samples;
  std::function<void(const std::vector<Int128>&)> take_outputs;
  PlatformOptions options;
  detail::Traffic traffic = {};
  uint64_t seed = 1;

  /// If it is set, it gets the outputs of a format that fits, which is quicker.
  std::function<void(const std::vector<int64_t>&)> take_short_outputs = {};
};

struct PlatformResult {
  PlatformReport report;  ///< The report of the job that runs the input. An earlier job loads the weights.
  LayerOverflows overflows;
};

// These build a driver, a bus, a memory and an accelerator in the current SystemC kernel, and run them. They may throw.
PlatformResult run_on_platform(const Netlist& netlist, const PlatformJob& job);
PlatformResult run_on_platform(const Layer& layer, const PlatformJob& job);
PlatformResult run_on_platform(const Dataflow& dataflow, const PlatformJob& job);

}  // namespace minfilt::tb
