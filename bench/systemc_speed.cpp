#include <benchmark/benchmark.h>

#include "bench/rivals/systemc_by_hand.h"
#include "bench/timing.h"
#include "tb/run/testbench.h"
#include "tb/stimulus/random.h"

namespace minfilt::bench {
namespace {

using Rival = decltype(&run_with_int64_signals);

/// Targets: `ratio` is 5 or more against sc_fixed, and 2 or more against int64. Our side is a whole run, with its
/// netlist, handshakes, generator and scoreboard.
void systemc_engine_against(benchmark::State& state, Rival rival, uint64_t count) {
  tb::Job job;
  job.taps = 11;
  job.input.count = count;
  job.input.format = job.weights.format = parse_format("int16");
  tb::Workspace workspace;
  const std::vector<int64_t> weights = tb::load_weights(job, workspace).codes;
  const tb::RandomSequence noise(job.seed, tb::RandomUse::Samples);
  std::vector<int64_t> samples;
  samples.reserve(count);
  for (uint64_t i = 0; i < count; ++i) samples.push_back(noise.code_at(i, job.input.format->format));

  while (state.KeepRunning()) {
    uint64_t our_checksum = 0;
    uint64_t their_checksum = 0;
    const double ours = seconds_for([&] { our_checksum = tb::Testbench(job, workspace).run().checksum; });
    const double theirs = seconds_for([&] { their_checksum = rival(weights, samples); });
    if (our_checksum != their_checksum) state.SkipWithError("the two models disagree");
    state.counters["minfilt_samples_per_s"] = static_cast<double>(count) / ours;
    state.counters["rival_samples_per_s"] = static_cast<double>(count) / theirs;
    state.counters["ratio"] = theirs / ours;
  }
}
BENCHMARK_CAPTURE(systemc_engine_against, sc_fixed, run_with_sc_fixed_signals, 200'000)->Apply(median_of_runs);
BENCHMARK_CAPTURE(systemc_engine_against, int64, run_with_int64_signals, 1'000'000)->Apply(median_of_runs);

}  // namespace
}  // namespace minfilt::bench
