#include <benchmark/benchmark.h>

#include <ctime>
#include <utility>

#include "bench/timing.h"
#include "models/circuit/filter.h"
#include "models/layer/column.h"
#include "tb/drivers/layer_engine.h"
#include "tb/drivers/tlm_engine.h"
#include "tb/vectors/recorder.h"

// Each model is built, runs for a few cycles and is destroyed. Its netlist is made beforehand.
namespace minfilt::bench {
namespace {

struct ModelLife {
  double modules = 0;
  double seconds = 0;  ///< Of the processor.
};

template <class Action>
double processor_seconds_for(const Action& action) {
  const std::clock_t start = std::clock();
  action();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

/// `use` gets a filter of about 7,000 modules for each unit of `scale`, and samples for one output.
template <class Use>
ModelLife filter_life(int scale, const Use& use) {
  Design design;
  design.algorithm = "direct";
  design.taps = 64;
  design.outputs = 6 * scale;
  design.pipeline = Pipeline::Full;
  design.multiplier_latency = 16;
  const Netlist netlist = build_netlist(design);
  const std::vector<int64_t> ones(design.taps, 1);
  const std::vector<int64_t> none;
  bool is_sent = false;
  const auto next_samples = [&]() -> const std::vector<int64_t>& { return std::exchange(is_sent, true) ? none : ones; };
  const tb::Simulation simulation{netlist, ones, next_samples, [](const std::vector<Int128>&) {}, {}};
  ModelLife life;
  for (const Node& node : netlist.nodes) life.modules += node.operands.empty() ? 0 : 1;
  life.seconds = processor_seconds_for([&] { use(simulation); });
  return life;
}

ModelLife life_in_a_run(int scale) {
  return filter_life(scale, [](const tb::Simulation& simulation) { tb::simulate_systemc(simulation); });
}

ModelLife life_on_a_bus(int scale) {
  return filter_life(scale, [](const tb::Simulation& simulation) {
    tb::simulate_tlm(simulation, simulation.weight_codes.size(), {tb::TlmLevel::Pins, {}, {}});
  });
}

ModelLife life_in_an_export(int scale) {
  return filter_life(scale, [](const tb::Simulation& simulation) {
    tb::OutputFile nowhere("/dev/null");
    const circuit::Circuit circuit = circuit::build_circuit(simulation.netlist);
    tb::record({circuit}, {}, {nowhere, nowhere, nowhere, &nowhere}, [](uint64_t, double) {});
  });
}

ModelLife layer_life(int inputs, int outputs, int taps) {
  LayerDesign design;
  design.shape = {inputs, outputs, 1, 2, {taps + 1, taps}, {taps + 1, taps}};
  const Layer layer = build_layer(design);
  const LayerWeights weights{std::vector<int64_t>(design.shape.weight_count(), 1), {}};
  const std::vector<int64_t> image(design.shape.input_count(), 1);
  ModelLife life;
  for (const Node& node : detail::build_column(layer).nodes)
    life.modules += node.operands.empty() ? 0 : detail::copies_of(layer, node.stage);
  life.seconds = processor_seconds_for([&] { tb::simulate_systemc(layer, weights, image); });
  return life;
}

ModelLife life_in_a_network(int scale) {
  return layer_life(16, 16 * scale, 3);
}

/// Here the lanes of the streams grow as fast as the modules.
ModelLife life_with_many_lanes(int scale) {
  return layer_life(1, 1600 * scale, 1);
}

/// Target: `ratio`, the time that ten times the modules take, is 15 or less.
void model_scaling(benchmark::State& state, ModelLife (*life_at)(int scale)) {
  while (state.KeepRunning()) {
    const ModelLife small = life_at(1);
    const ModelLife large = life_at(10);
    state.counters["modules"] = large.modules;
    state.counters["seconds"] = large.seconds;
    state.counters["ratio"] = 10 * (large.seconds / large.modules) / (small.seconds / small.modules);
  }
}
BENCHMARK_CAPTURE(model_scaling, run, life_in_a_run)->Apply(median_of_runs);
BENCHMARK_CAPTURE(model_scaling, tlm_pins, life_on_a_bus)->Apply(median_of_runs);
BENCHMARK_CAPTURE(model_scaling, export, life_in_an_export)->Apply(median_of_runs);
BENCHMARK_CAPTURE(model_scaling, layer, life_in_a_network)->Apply(median_of_runs);
BENCHMARK_CAPTURE(model_scaling, wide_layer, life_with_many_lanes)->Apply(median_of_runs);

}  // namespace
}  // namespace minfilt::bench
