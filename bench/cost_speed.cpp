#include <benchmark/benchmark.h>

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

}  // namespace
}  // namespace minfilt::bench
