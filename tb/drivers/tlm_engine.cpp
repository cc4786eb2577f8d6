#include "tb/drivers/tlm_engine.h"

#include "models/tlm/elements.h"
#include "tb/drivers/kernel.h"
#include "tb/platform/platform.h"

namespace minfilt::tb {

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
  const auto input_order = detail::ChannelsLast::of_inputs(layer.shape);
  std::vector<int64_t> samples(layer.shape.input_count());
  for (size_t i = 0; i < samples.size(); ++i) samples[i] = image[input_order.by_channel(i)];

  const auto output_order = detail::ChannelsLast::of_outputs(layer.shape);
  std::vector<Int128> outputs(layer.shape.output_count());
  uint64_t taken = 0;
  const auto take_outputs = [&](const std::vector<Int128>& codes) {
    for (const Int128 code : codes) outputs[output_order.by_channel(taken++)] = code;
  };
  const auto next_samples = [&samples]() -> const std::vector<int64_t>& { return samples; };
  const Kernel kernel;
  const PlatformResult result = run_on_platform(layer, {weights, samples.size(), next_samples, take_outputs, options});
  return {std::move(outputs), result.overflows, result.report};
}

}  // namespace minfilt::tb
