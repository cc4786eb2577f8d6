#include <benchmark/benchmark.h>

#include "models/circuit/layer.h"
#include "models/cost/cost.h"
#include "workbench/options/device_file.h"

namespace minfilt::bench {
namespace {

/// Target: under a millisecond for each published datapath, from its netlist.
void estimate_cost(benchmark::State& state, const char* device_name) {
  Design design;
  design.taps = static_cast<int>(state.range(0));
  const Netlist netlist = build_netlist(design);
  const std::shared_ptr<const cost::Device> device = workbench::built_in_device(device_name);
  while (state.KeepRunning()) benchmark::DoNotOptimize(cost::estimate(netlist, *device));
}
BENCHMARK_CAPTURE(estimate_cost, asic, "asic")->DenseRange(3, 11, 2)->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(estimate_cost, xc7, "xc7")->DenseRange(3, 11, 2)->Unit(benchmark::kMicrosecond);

/// Target: under a second for all of ResNet-18's convolutions with every channel parallel, from their designs.
void estimate_resnet18(benchmark::State& state) {
  std::vector<LayerDesign> designs;
  const auto add = [&designs](int inputs, int outputs, int size, int taps, int stride) {
    const LayerAxis axis{size, taps, stride, 1, taps / 2, taps / 2};
    designs.emplace_back().shape = {inputs, outputs, 1, 2, axis, axis};
  };
  add(3, 64, 224, 7, 2);
  for (int channels = 64, size = 56; channels <= 512; channels *= 2, size /= 2) {
    if (channels > 64) add(channels / 2, channels, 2 * size, 3, 2);
    if (channels > 64) add(channels / 2, channels, 2 * size, 1, 2);
    for (int layer = channels > 64 ? 1 : 0; layer < 4; ++layer) add(channels, channels, size, 3, 1);
  }
  const std::shared_ptr<const cost::Device> device = workbench::built_in_device("xc7");
  while (state.KeepRunning()) {
    for (const LayerDesign& design : designs)
      benchmark::DoNotOptimize(cost::estimate(circuit::build_circuit(build_layer(design)), *device));
  }
}
BENCHMARK(estimate_resnet18)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace minfilt::bench
