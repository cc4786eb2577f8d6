#include "tb/drivers/tlm_engine.h"

#include "models/tlm/elements.h"
#include "tb/drivers/kernel.h"
#include "tb/platform/platform.h"

namespace minfilt::tb {
namespace {

template <class Hardware>
TlmLayerResult run_images(const Hardware& hardware, const LayerWeights& weights, const std::vector<int64_t>& images,
                          detail::ChannelsLast input_order, detail::ChannelsLast output_order,
                          const PlatformOptions& options) {
  const auto by_channel = [](const detail::ChannelsLast& order, uint64_t index) {
    return index - index % order.values() + order.by_channel(index % order.values());
  };
  std::vector<int64_t> samples(images.size());
  for (size_t i = 0; i < samples.size(); ++i) samples[i] = images[by_channel(input_order, i)];

  std::vector<Int128> outputs(images.size() / input_order.values() * output_order.values());
  uint64_t taken = 0;
  const auto take_outputs = [&](const std::vector<Int128>& codes) {
    for (const Int128 code : codes) outputs[by_channel(output_order, taken++)] = code;
  };
  const auto next_samples = [&samples]() -> const std::vector<int64_t>& { return samples; };
  const Kernel kernel;
  const PlatformResult result =
      run_on_platform(hardware, {weights, samples.size(), next_samples, take_outputs, options});
  return {std::move(outputs), result.overflows, result.report};
}

}  // namespace

TlmResult simulate_tlm(const Simulation& simulation, uint64_t samples, const PlatformOptions& options) {
  const Kernel kernel;
  const LayerWeights weights{simulation.weight_codes, {}};
  const PlatformResult result =
      run_on_platform(simulation.netlist, {weights, samples, simulation.next_samples, simulation.take_outputs, options,
                                           simulation.traffic, simulation.seed, simulation.take_short_outputs});
  Cycles cycles = count_cycles(simulation.netlist, samples, simulation.traffic, simulation.seed);
  cycles.total = result.report.cycles;
  return {{cycles, result.overflows.stages}, result.report};
}

TlmLayerResult simulate_tlm(const Layer& layer, const LayerWeights& weights, const std::vector<int64_t>& image,
                            const PlatformOptions& options) {
  return run_images(layer, weights, image, detail::ChannelsLast::of_inputs(layer.shape),
                    detail::ChannelsLast::of_outputs(layer.shape), options);
}

TlmLayerResult simulate_tlm(const Dataflow& dataflow, const std::vector<int64_t>& images,
                            const PlatformOptions& options) {
  return run_images(dataflow, {}, images, detail::ChannelsLast::of(dataflow.network.input().shape),
                    detail::ChannelsLast::of(dataflow.network.output().shape), options);
}

}  // namespace minfilt::tb
