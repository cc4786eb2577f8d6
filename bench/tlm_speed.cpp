#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "bench/process.h"
#include "bench/timing.h"
#include "tb/drivers/tlm_engine.h"
#include "tb/run/testbench.h"

namespace minfilt::bench {
namespace {

/// Target: with `loose`, `ratio` is 2.5 or less. Both sides are whole processes, with the generator and the reference.
void tlm_against_the_fast_engine(benchmark::State& state, const char* options, uint64_t samples = 50'000'000) {
  const std::string job = fmt::format("--taps 11 --input noise:{}", samples);
  const auto checksum_in = [](const Usage& usage) {
    return nlohmann::json::parse(usage.output).at("samples").at("checksum");
  };
  while (state.KeepRunning()) {
    const Usage tlm = run_minfilt(fmt::format("{} --engine tlm {}", job, options));
    const Usage fast = run_minfilt(job + " --engine fast --threads 1");
    if (checksum_in(tlm) != checksum_in(fast)) state.SkipWithError("the two engines disagree");
    state.counters["per_s"] = static_cast<double>(samples) / tlm.seconds;
    state.counters["ratio"] = tlm.seconds / fast.seconds;
  }
}
BENCHMARK_CAPTURE(tlm_against_the_fast_engine, loose, "")->Apply(median_of_runs);
BENCHMARK_CAPTURE(tlm_against_the_fast_engine, loose_without_dmi, "--bus-width 64 --memory-latency 20")
    ->Apply(median_of_runs);
BENCHMARK_CAPTURE(tlm_against_the_fast_engine, approximate,
                  "--bus-width 64 --memory-latency 20 --tlm-level approximate")
    ->Apply(median_of_runs);
BENCHMARK_CAPTURE(tlm_against_the_fast_engine, pins, "--tlm-level pins", 2'000'000)->Apply(median_of_runs);

tb::PlatformOptions at(tb::TlmLevel level, tb::MemorySpeed memory = {}) {
  return {level, memory, {}};
}

using CyclesOn = uint64_t (*)(int variant, const tb::PlatformOptions&);

uint64_t filter_cycles(int variant, const tb::PlatformOptions& platform) {
  tb::Job job;
  job.taps = variant % 2 == 0 ? 3 : 5;
  job.design.stride = variant % 8 < 4 ? 1 : 2;
  if (variant % 4 >= 2) job.vertical.taps = job.taps;
  if (variant >= 8) job.traffic = {0.3, 0.5};
  job.input.count = 10'000;
  job.engine = tb::Engine::Tlm;
  job.platform = platform;
  tb::Workspace workspace;
  return tb::Testbench(job, workspace).run().cycles.total;
}

uint64_t layer_cycles(int variant, const tb::PlatformOptions& platform) {
  const LayerAxis axis{28, 3, variant < 4 ? 1 : 2, 1, 1, 1};
  LayerDesign design;
  design.shape = {4, 4, 1, 2, axis, axis};
  design.parallel_inputs = variant % 2 == 0 ? 1 : 4;
  design.parallel_outputs = variant % 4 < 2 ? 1 : 4;
  if (variant >= 8) {  // LeNet-5's second layer, which fills few buffers.
    design.shape = {6, 16, 1, 2, {14, 5}, {14, 5}};
    design.tile.algorithm = "direct";
    design.tile.outputs = variant < 12 ? 1 : 2;
    design.tile.input = design.tile.weight = {8, 0, true};
  }
  const LayerWeights weights{std::vector<int64_t>(design.shape.weight_count()), {}};
  const std::vector<int64_t> image(design.shape.input_count());
  return tb::simulate_tlm(build_layer(design), weights, image, platform).platform.cycles;
}

/// How far the cycles without pins lie from those with pins, in percent, over 16 designs and 18 memories.
void tlm_estimate(benchmark::State& state, CyclesOn cycles_on, int buffer_samples) {
  while (state.KeepRunning()) {
    std::vector<double> errors;
    for (int variant = 0; variant < 16; ++variant) {
      for (const int bus_width : {16, 32, 64, 128, 256, 1024}) {
        for (const int latency : {0, 10, 50}) {
          const auto cycles_at = [&](tb::TlmLevel level) {
            tb::PlatformOptions platform = at(level, {bus_width, latency});
            platform.dma.buffer_samples = buffer_samples;
            return static_cast<double>(cycles_on(variant, platform));
          };
          errors.push_back(100 * std::abs(cycles_at(tb::TlmLevel::Loose) / cycles_at(tb::TlmLevel::Pins) - 1));
        }
      }
    }
    std::sort(errors.begin(), errors.end());
    state.counters["median_percent"] = errors[errors.size() / 2];
    state.counters["worst_percent"] = errors.back();
  }
}
BENCHMARK_CAPTURE(tlm_estimate, filters, filter_cycles, 512)->Iterations(1)->Repetitions(1);
BENCHMARK_CAPTURE(tlm_estimate, layers, layer_cycles, 512)->Iterations(1)->Repetitions(1);
BENCHMARK_CAPTURE(tlm_estimate, filters_least_buffers, filter_cycles, 1)->Iterations(1)->Repetitions(1);
BENCHMARK_CAPTURE(tlm_estimate, layers_least_buffers, layer_cycles, 1)->Iterations(1)->Repetitions(1);

}  // namespace
}  // namespace minfilt::bench
