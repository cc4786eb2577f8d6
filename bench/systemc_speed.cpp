#include <benchmark/benchmark.h>

#include "bench/sc_fixed_baseline.h"
#include "bench/timing.h"
#include "tb/bench/random.h"
#include "tb/bench/testbench.h"

namespace minfilt::bench {
namespace {

constexpr uint64_t kSamples = 200'000;

/// Target: `ratio` is 5 or more. Our side is a whole run, with its netlist, handshakes, generator and scoreboard.
void systemc_engine_against_sc_fixed(benchmark::State& state) {
  tb::Job job;
  job.taps = 11;
  job.input.count = kSamples;
  job.input.format = job.weights.format = parse_format("int16");
  tb::Workspace workspace;
  const std::vector<int64_t> weights = tb::load_weights(job, workspace).codes;
  const tb::RandomSequence noise(job.seed, tb::RandomUse::Samples);
  std::vector<int64_t> samples;
  for (uint64_t i = 0; i < kSamples; ++i) samples.push_back(noise.code_at(i, job.input.format->format));

  while (state.KeepRunning()) {
    uint64_t our_checksum = 0;
    uint64_t their_checksum = 0;
    const double ours = seconds_for([&] { our_checksum = tb::Testbench(job, workspace).run().checksum; });
    const double theirs = seconds_for([&] { their_checksum = run_sc_fixed_baseline(weights, samples); });
    if (our_checksum != their_checksum) state.SkipWithError("the two models disagree");
    state.counters["minfilt_samples_per_s"] = kSamples / ours;
    state.counters["sc_fixed_samples_per_s"] = kSamples / theirs;
    state.counters["ratio"] = theirs / ours;
  }
}
BENCHMARK(systemc_engine_against_sc_fixed)
    ->Iterations(1)
    ->Repetitions(7)
    ->ReportAggregatesOnly()
    ->Unit(benchmark::kSecond);

}  // namespace
}  // namespace minfilt::bench
