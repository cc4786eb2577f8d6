#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <fstream>

#include "bench/process.h"
#include "tb/stimulus/random.h"
#include "tb/stimulus/samples.h"

namespace minfilt::bench {
namespace {

using LineMaker = std::string (*)(uint64_t index, int64_t code);

std::string integer_line(uint64_t /*index*/, int64_t code) {
  return fmt::format("{}\n", code);
}
std::string decimal_line(uint64_t /*index*/, int64_t code) {
  return fmt::format("{:.6f}\n", static_cast<double>(code) / 32771);
}
std::string savetxt_line(uint64_t /*index*/, int64_t code) {
  return fmt::format("{:.18e}\n", static_cast<double>(code) / 32771);
}
std::string csv_line(uint64_t index, int64_t code) {
  return fmt::format("{},{:.6f}\r\n", index, static_cast<double>(code) / 32771);
}

struct TextFile : TemporaryFile {
  TextFile(LineMaker make_line, uint64_t lines) {
    const tb::RandomSequence noise(1, tb::RandomUse::Samples);
    std::ofstream file(path());
    for (uint64_t i = 0; i < lines; ++i) file << make_line(i, noise.code_at(i, {}));
  }
};

/// Target: 5 million values a second or more, from the file to codes. A null `format` is fitted, in a pass of its own.
void text_to_codes(benchmark::State& state, LineMaker make_line, const char* format) {
  constexpr uint64_t kValues = 2'000'000;
  const TextFile file(make_line, kValues);
  tb::SignalRequest request;
  request.origin = tb::Origin::File;
  request.text = file.path();
  if (format != nullptr) request.format = parse_format(format);
  if (make_line == csv_line) request.reading.column = "1";
  tb::Workspace workspace;
  while (state.KeepRunning()) {
    const auto source = tb::open_sample_file(request, false, workspace);
    tb::SampleBlock block;
    do {
      block.clear();
      source->read(block, tb::kBlockSamples);
    } while (!block.codes.empty());
  }
  state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(kValues));
}
BENCHMARK_CAPTURE(text_to_codes, integers, integer_line, "int16")->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(text_to_codes, decimals, decimal_line, "Q1.15")->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(text_to_codes, savetxt, savetxt_line, "Q1.15")->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(text_to_codes, csv_column, csv_line, "Q1.15")->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(text_to_codes, integers_fitted, integer_line, nullptr)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(text_to_codes, decimals_fitted, decimal_line, nullptr)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(text_to_codes, savetxt_fitted, savetxt_line, nullptr)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(text_to_codes, csv_column_fitted, csv_line, nullptr)->Unit(benchmark::kMillisecond);

Usage whole_run(uint64_t samples) {
  const TextFile input(decimal_line, samples);
  return run_minfilt(fmt::format("--taps 11 --input '{}' --output /dev/null", input.path()));
}

/// Target: about 10 times the time, and the same memory.
void ten_times_the_input(benchmark::State& state) {
  while (state.KeepRunning()) {
    const Usage small = whole_run(500'000);
    const Usage large = whole_run(5'000'000);
    state.counters["time_ratio"] = large.seconds / small.seconds;
    state.counters["memory_ratio"] = large.megabytes / small.megabytes;
    state.counters["megabytes"] = large.megabytes;
  }
}
BENCHMARK(ten_times_the_input)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace minfilt::bench
