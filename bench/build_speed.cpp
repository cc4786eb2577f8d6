#include <benchmark/benchmark.h>

#include "models/netlist/netlist.h"

namespace minfilt::bench {
namespace {

/// Target: under two seconds, for the matrices, their proof and the netlist.
void build_and_prove(benchmark::State& state, int taps, bool is_nested) {
  Design design;
  design.taps = taps;
  if (is_nested) design.vertical = design.across();
  design.image = {100, 100};
  while (state.KeepRunning()) {
    build_netlist({});  // The last algorithm is remembered, so another must come between.
    benchmark::DoNotOptimize(build_netlist(design));
  }
}
BENCHMARK_CAPTURE(build_and_prove, minimal_2229, 2229, false)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(build_and_prove, minimal_11x11, 11, true)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace minfilt::bench
