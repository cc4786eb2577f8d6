#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <future>
#include <map>
#include <vector>

#include "bench/process.h"
#include "bench/rivals/plain_correlation.h"
#include "bench/timing.h"
#include "models/fast/instruction_sets.h"

namespace minfilt::bench {
namespace {

constexpr uint64_t kSamples = 200'000'000;
constexpr const char* kRounded = "--product-format 'sc_fixed<24,34>' --rounding rnd";

Usage run_fast(int bits, const std::string& options, uint64_t samples = kSamples) {
  return run_minfilt(
      fmt::format("--engine fast --taps 11 --input-format int{0} --weight-format int{0} --input noise:{1} {2}", bits,
                  samples, options));
}

/// Targets: `exact` and `rounded` are 30 or more with AVX-512, and 18 with AVX2. The RTL is exact. Verilator is slower
/// at 8 bits than at 16, so all three are set against the faster of the two.
void fast_engine_against_verilator(benchmark::State& state, const std::string& instruction_set) {
  const std::string options = "--threads 1 --no-reference --instruction-set " + instruction_set + " ";
  while (state.KeepRunning()) {
    std::map<std::string, double> seconds{{"rounded", run_fast(16, options + kRounded).seconds}};
    double rival = INFINITY;
    for (const int bits : {16, 8}) {
      const Usage theirs = run_program(VERILATED_PROGRAM, fmt::format("{} {}", bits, kSamples));
      const Usage ours = run_fast(bits, options);
      if (ours.output.find('"' + theirs.output + '"') == std::string::npos) state.SkipWithError("the checksums differ");
      state.counters[fmt::format("verilator{}_per_s", bits)] = kSamples / theirs.seconds;
      seconds[bits == 8 ? "int8" : "exact"] = ours.seconds;
      rival = std::min(rival, theirs.seconds);
    }
    for (const auto& [name, ours] : seconds) {
      state.counters[name] = rival / ours;
      state.counters[name + "_per_s"] = kSamples / ours;
    }
  }
}

/// Target: each is 2 or less, but for `real_weights`, where the reference also correlates what rounding them lost.
void time_with_the_reference(benchmark::State& state, const std::string& instruction_set) {
  const auto ratio = [&](int bits, const std::string& design) {
    const std::string options = fmt::format("--threads 1 --instruction-set {} {}", instruction_set, design);
    return run_fast(bits, options).seconds / run_fast(bits, options + " --no-reference").seconds;
  };
  while (state.KeepRunning()) {
    state.counters["exact"] = ratio(16, "");
    state.counters["rounded"] = ratio(16, kRounded);
    state.counters["int8"] = ratio(8, "");
    state.counters["real_weights"] = ratio(16, "--weights lowpass:0.2 --weight-format Q1.15");
  }
}

const bool kRegistered = [] {
  for (const std::string& name : fast::instruction_sets()) {
    if (name == "portable") continue;
    benchmark::RegisterBenchmark(("fast_engine_against_verilator/" + name).c_str(), fast_engine_against_verilator, name)
        ->Apply(median_of_runs);
    benchmark::RegisterBenchmark(("time_with_the_reference/" + name).c_str(), time_with_the_reference, name)
        ->Apply(median_of_runs);
  }
  return true;
}();

/// Targets: `ratio` is 1.7 or more, and `megabytes` is under 64. `limit` is what two separate processes gain, which is
/// near 1 while a virtual machine's two cores are halves of one.
void two_threads_against_one(benchmark::State& state) {
  const auto run_on = [](int threads) {
    return run_fast(16, fmt::format("--no-reference --threads {}", threads), 1'000'000'000);
  };
  while (state.KeepRunning()) {
    const Usage one = run_on(1);
    const Usage two = run_on(2);
    const double side_by_side = seconds_for([&] {
      std::future<Usage> other = std::async(std::launch::async, run_on, 1);
      run_on(1);
      other.get();
    });
    state.counters["ratio"] = one.seconds / two.seconds;
    state.counters["limit"] = 2 * one.seconds / side_by_side;
    state.counters["megabytes"] = std::max(one.megabytes, two.megabytes);
  }
}
BENCHMARK(two_threads_against_one)->Apply(median_of_runs);

/// Target: under 64. Samples that are made in order, and outputs that are written, wait in memory for their turn.
void memory_with_a_result_file(benchmark::State& state) {
  while (state.KeepRunning()) {
    state.counters["megabytes"] =
        run_minfilt("--engine fast --taps 11 --input sine:50000000 --raw-output --output /dev/null").megabytes;
  }
}
BENCHMARK(memory_with_a_result_file)->Iterations(1)->Unit(benchmark::kSecond);

/// Target: `ratio` is 6 or less. It sets a whole run with the reference, on one thread, against the same on int16
/// noise. With a `file_type`, the input is such a file of noise.
void against_int16_noise(benchmark::State& state, const char* options, const char* file_type = nullptr) {
  constexpr uint64_t kCount = 50'000'000;
  const TemporaryFile file(file_type != nullptr ? file_type : "");
  std::string own = options;
  if (file_type != nullptr) {
    run_minfilt(fmt::format("--engine fast --weights 1 --input noise:{} --output-format Q1.15 --output '{}'", kCount,
                            file.path()));
    own += fmt::format(" --input '{}'", file.path());
  }
  while (state.KeepRunning()) {
    const double plain = run_fast(16, "--threads 1", kCount).seconds;
    const double seconds = run_minfilt("--engine fast --threads 1 " + own).seconds;
    state.counters["plain_per_s"] = kCount / plain;
    state.counters["per_s"] = kCount / seconds;
    state.counters["ratio"] = seconds / plain;
  }
}
BENCHMARK_CAPTURE(against_int16_noise, wav, "--taps 11 --input-format Q1.15", ".wav")->Apply(median_of_runs);
BENCHMARK_CAPTURE(against_int16_noise, npy, "--taps 11 --input-format Q1.15", ".npy")->Apply(median_of_runs);
BENCHMARK_CAPTURE(against_int16_noise, sine, "--taps 11 --input sine:50000000")->Apply(median_of_runs);
BENCHMARK_CAPTURE(against_int16_noise, chirp, "--taps 11 --input chirp:50000000")->Apply(median_of_runs);
BENCHMARK_CAPTURE(against_int16_noise, int26,
                  "--taps 11 --input noise:50000000 --input-format int26 --weight-format int26")
    ->Apply(median_of_runs);
BENCHMARK_CAPTURE(against_int16_noise, int32,
                  "--taps 11 --input noise:50000000 --input-format int32 --weight-format int32")
    ->Apply(median_of_runs);
BENCHMARK_CAPTURE(against_int16_noise, narrow_image, "--taps 3x3 --input noise:1562500x32")->Apply(median_of_runs);
BENCHMARK_CAPTURE(against_int16_noise, saturation,
                  "--taps 11 --input noise:50000000 --product-format 'sc_fixed<20,0>:rnd_conv:sat' 2>/dev/null")
    ->Apply(median_of_runs);
BENCHMARK_CAPTURE(against_int16_noise, stalls, "--taps 11 --input noise:50000000 --input-gaps 0.3 --output-stalls 0.3")
    ->Apply(median_of_runs);

/// The limit: the samples are in the cache already, and nothing looks at the sums.
void plain_correlation(benchmark::State& state) {
  constexpr size_t kOutputs = 2048;
  const std::array<int16_t, 11> weights{3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5};
  const std::vector<int16_t> samples(kOutputs + weights.size(), 7);
  std::vector<uint32_t> sums(kOutputs);
  while (state.KeepRunning()) correlate_plainly(samples.data(), weights, sums.data(), kOutputs);
  state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(kOutputs));
}
BENCHMARK(plain_correlation);

}  // namespace
}  // namespace minfilt::bench
