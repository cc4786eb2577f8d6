#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <cstdlib>
#include <sstream>

#include "bench/process.h"
#include "bench/timing.h"

namespace minfilt::bench {
namespace {

constexpr const char* kModel = MINFILT_SOURCE_DIR "/examples/lenet5-fashion.onnx";

/// `set` is t10k, or train.
std::string fashion_file(const char* set, const char* kind) {
  return fmt::format("/usr/share/datasets/fashion-mnist/{}-{}-ubyte.gz", set, kind);
}

Usage run_lenet(const char* set, const std::string& options) {
  return run_program(MINFILT_PROGRAM,
                     fmt::format("net '{}' --input {} --labels {} --word-length 8 --json {} 2>/dev/null", kModel,
                                 fashion_file(set, "images-idx3"), fashion_file(set, "labels-idx1"), options));
}

/// Target: `seconds` is under 10. minfilt is timed as a whole process. `ort_inference` is how many times ONNX Runtime's
/// best time for inference alone that is; `ort_process` counts its start and its reading of the files too.
void lenet_against_onnx_runtime(benchmark::State& state, const char* options) {
  const char* const python = std::getenv("MINFILT_ONNXRUNTIME_PYTHON");  // NOLINT(concurrency-mt-unsafe)
  while (state.KeepRunning()) {
    const Usage ours = run_lenet("t10k", options);
    state.counters["seconds"] = ours.seconds;
    if (python == nullptr) {
      state.SetLabel("no ONNX Runtime: set MINFILT_ONNXRUNTIME_PYTHON");
      continue;
    }
    const auto run_rival = [python](const char* batch_sizes) {
      return run_program(
          python, fmt::format("'{}/bench/rivals/onnxruntime_network.py' '{}' {} {} {}", MINFILT_SOURCE_DIR, kModel,
                              fashion_file("t10k", "images-idx3"), fashion_file("t10k", "labels-idx1"), batch_sizes));
    };
    int right = 0;
    double inference = 0;
    std::istringstream(run_rival("1 16 100 1000").output) >> right >> inference;
    const bool has_reference = ours.output.find("right_reference") != std::string::npos;
    if (has_reference && ours.output.find(fmt::format("\"right_reference\": {},", right)) == std::string::npos)
      state.SkipWithError("the accuracy in floating point differs");
    state.counters["ort_seconds"] = inference;
    state.counters["ort_inference"] = ours.seconds / inference;
    state.counters["ort_process"] = ours.seconds / run_rival("100").seconds;
  }
}
BENCHMARK_CAPTURE(lenet_against_onnx_runtime, minimal, "")->Apply(median_of_runs);
BENCHMARK_CAPTURE(lenet_against_onnx_runtime, no_reference, "--no-reference")->Apply(median_of_runs);
BENCHMARK_CAPTURE(lenet_against_onnx_runtime, direct, "--algorithm direct")->Apply(median_of_runs);
BENCHMARK_CAPTURE(lenet_against_onnx_runtime, toom_cook, "--algorithm toom-cook")->Apply(median_of_runs);
BENCHMARK_CAPTURE(lenet_against_onnx_runtime, every_stage_rounded,
                  "--operand-width 8 --product-format 12 --accumulator-format 14 --sum-format 14 --output-format 8 "
                  "--rounding rnd")
    ->Apply(median_of_runs);

/// Target: `growth` is about 1.
void lenet_memory(benchmark::State& state) {
  const TemporaryFile output(".npy");
  while (state.KeepRunning()) {
    const double few = run_lenet("train", fmt::format("--limit 1000 --output '{}'", output.path())).megabytes;
    const double many = run_lenet("train", fmt::format("--output '{}'", output.path())).megabytes;
    state.counters["MB_for_1000"] = few;
    state.counters["MB_for_60000"] = many;
    state.counters["growth"] = many / few;
  }
}
BENCHMARK(lenet_memory)->Apply(median_of_runs)->Repetitions(3);

}  // namespace
}  // namespace minfilt::bench
