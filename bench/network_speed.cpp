#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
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

const char* const kOnnxRuntimePython = std::getenv("MINFILT_ONNXRUNTIME_PYTHON");  // NOLINT(concurrency-mt-unsafe)

struct RivalRun {
  int right = 0;
  double inference_seconds = 0;
  double process_seconds = 0;
};

RivalRun run_onnx_runtime(const std::string& model, const std::string& images, const std::string& labels,
                          const char* batch_sizes) {
  const Usage usage =
      run_program(kOnnxRuntimePython, fmt::format("'{}/bench/rivals/onnxruntime_network.py' '{}' '{}' '{}' {}",
                                                  MINFILT_SOURCE_DIR, model, images, labels, batch_sizes));
  RivalRun run{0, 0, usage.seconds};
  std::istringstream(usage.output) >> run.right >> run.inference_seconds;
  return run;
}

/// Target: `seconds` is under 10. minfilt is timed as a whole process. `ort_inference` is how many times ONNX Runtime's
/// best time for inference alone that is; `ort_process` counts its start and its reading of the files too.
void lenet_against_onnx_runtime(benchmark::State& state, const char* options) {
  while (state.KeepRunning()) {
    const Usage ours = run_lenet("t10k", options);
    state.counters["seconds"] = ours.seconds;
    if (kOnnxRuntimePython == nullptr) {
      state.SetLabel("no ONNX Runtime: set MINFILT_ONNXRUNTIME_PYTHON");
      continue;
    }
    const auto run_rival = [](const char* batch_sizes) {
      return run_onnx_runtime(kModel, fashion_file("t10k", "images-idx3"), fashion_file("t10k", "labels-idx1"),
                              batch_sizes);
    };
    const RivalRun theirs = run_rival("1 16 100 1000");
    const bool has_reference = ours.output.find("right_reference") != std::string::npos;
    if (has_reference && ours.output.find(fmt::format("\"right_reference\": {},", theirs.right)) == std::string::npos)
      state.SkipWithError("the accuracy in floating point differs");
    state.counters["ort_seconds"] = theirs.inference_seconds;
    state.counters["ort_inference"] = ours.seconds / theirs.inference_seconds;
    state.counters["ort_process"] = ours.seconds / run_rival("100").process_seconds;
  }
}
BENCHMARK_CAPTURE(lenet_against_onnx_runtime, minimal, "")->Apply(median_of_runs);
BENCHMARK_CAPTURE(lenet_against_onnx_runtime, no_reference, "--no-reference")->Apply(median_of_runs);
BENCHMARK_CAPTURE(lenet_against_onnx_runtime, for_a_search, "--no-reference --calibrate 100")->Apply(median_of_runs);

/// Target: `ratio` is 2 or less.
void lenet_with_bare_widths(benchmark::State& state) {
  const char* const widths =
      "--operand-width 8 --product-format 12 --accumulator-format 14 --sum-format 14 --output-format 8 --rounding rnd";
  while (state.KeepRunning()) {
    state.counters["seconds"] = run_lenet("t10k", widths).seconds;
    state.counters["ratio"] = state.counters["seconds"] / run_lenet("t10k", "").seconds;
  }
}
BENCHMARK(lenet_with_bare_widths)->Apply(median_of_runs);

/// Target: at 8 bits, `ort_inference` is 3 or less. The model takes one image at a time; the best of three runs counts.
void resnet8_against_onnx_runtime(benchmark::State& state, const char* file, const char* options) {
  const std::string data = MINFILT_SOURCE_DIR "/../shared/data/";
  const std::string images = data + "cifar10/images.npy";
  const std::string labels = data + "cifar10/labels.npy";
  if (kOnnxRuntimePython == nullptr || !std::filesystem::exists(images))
    return state.SkipWithError("it needs ONNX Runtime, and the folder shared beside the source tree");
  while (state.KeepRunning()) {
    const Usage ours = run_program(
        MINFILT_PROGRAM,
        fmt::format("net '{}onnx/{}' --input '{}' --labels '{}' --calibrate 100 --no-reference {} 2>/dev/null", data,
                    file, images, labels, options));
    const double theirs = run_onnx_runtime(data + "onnx/resnet8.onnx", images, labels, "1 1 1").inference_seconds;
    state.counters["seconds"] = ours.seconds;
    state.counters["ort_seconds"] = theirs;
    state.counters["ort_inference"] = ours.seconds / theirs;
  }
}
BENCHMARK_CAPTURE(resnet8_against_onnx_runtime, 8_bits, "resnet8.onnx", "--word-length 8")->Apply(median_of_runs);
BENCHMARK_CAPTURE(resnet8_against_onnx_runtime, direct, "resnet8.onnx", "--word-length 8 --algorithm direct")
    ->Apply(median_of_runs);
BENCHMARK_CAPTURE(resnet8_against_onnx_runtime, 16_bits, "resnet8.onnx", "--word-length 16")->Apply(median_of_runs);
BENCHMARK_CAPTURE(resnet8_against_onnx_runtime, qdq, "resnet8-qdq.onnx", "--quantization model")->Apply(median_of_runs);
BENCHMARK_CAPTURE(resnet8_against_onnx_runtime, sfc, "resnet8.onnx",
                  "--word-length 8 --algorithm sfc --outputs 6 --operand-width 8 --rounding rnd --scaling multiplier")
    ->Apply(median_of_runs);

/// One of seeded_models.py's, with its images.
struct SeededModel {
  SeededModel(const char* kind, int count) {
    run_program("/usr/bin/python3", fmt::format("'{}/bench/seeded_models.py' {} '{}' '{}' {}", MINFILT_SOURCE_DIR, kind,
                                                model.path(), images.path(), count));
  }
  Usage run(const std::string& options) const {
    return run_program(MINFILT_PROGRAM, fmt::format("net '{}' --input '{}' --json {} 2>/dev/null", model.path(),
                                                    images.path(), options));
  }

  TemporaryFile model{".onnx"};
  TemporaryFile images{".npy"};
};

/// Target: `ratio` is 100 or more. Both sides are whole processes on one thread, and compiling is not counted. The
/// ratio is against the quickest of some parallelisms of the RTL, and `ratio_to_default` against the default one.
void layer_against_verilator(benchmark::State& state) {
  constexpr int kImages = 5000;
  const SeededModel layer("layer", kImages);
  const char* const formats = "--input-format uint8 --weight-format 8";
  std::map<int, TemporaryFile> folders;
  for (const int outputs : {1, 2, 16}) {
    const std::string folder = folders.try_emplace(outputs, "").first->second.path();
    run_program(MINFILT_PROGRAM, fmt::format("export verilog '{}' {} --parallel-outputs {} --to '{}' 2>/dev/null",
                                             layer.model.path(), formats, outputs, folder));
    std::ofstream(folder + "/main.cpp") << fmt::format(
        "#include <iostream>\n#include \"Vminfilt_datapath.h\"\n#include \"bench/rivals/verilated_layer.h\"\n"
        "int main(int, char** path) {{ std::cout << minfilt::bench::checksum_of_layer<Vminfilt_datapath>(path[1], {}); "
        "}}\n",
        outputs);
    run_program(
        "verilator",
        fmt::format(
            "--cc --exe --build -j 0 -O3 --x-assign fast --x-initial fast --noassert -CFLAGS '-march=native -I{1}' "
            "-MAKEFLAGS OPT_FAST=-O3 --top-module minfilt_datapath --Mdir '{0}/obj' '{0}'/rtl/*.v '{0}/main.cpp'",
            folder, MINFILT_SOURCE_DIR));
  }
  while (state.KeepRunning()) {
    const Usage ours = layer.run(fmt::format("{} --no-reference --threads 1", formats));
    double rival = INFINITY;
    for (const auto& [outputs, folder] : folders) {
      const Usage theirs = run_program(
          "env", fmt::format("-C '{0}/rtl' '{0}/obj/Vminfilt_datapath' '{1}'", folder.path(), layer.images.path()));
      if (ours.output.find('"' + theirs.output + '"') == std::string::npos) state.SkipWithError("the checksums differ");
      state.counters[fmt::format("verilator{}_per_s", outputs)] = kImages / theirs.seconds;
      rival = std::min(rival, theirs.seconds);
      if (outputs == 16) state.counters["ratio_to_default"] = theirs.seconds / ours.seconds;
    }
    state.counters["per_s"] = kImages / ours.seconds;
    state.counters["ratio"] = rival / ours.seconds;
  }
}
BENCHMARK(layer_against_verilator)->Iterations(1)->Unit(benchmark::kSecond);

/// Target: `MB_at_8_bits` is 400 or less, on two threads.
void resnet50_memory(benchmark::State& state) {
  const SeededModel network("resnet50", 4);
  while (state.KeepRunning()) {
    for (const int bits : {8, 16})
      state.counters[fmt::format("MB_at_{}_bits", bits)] =
          network.run(fmt::format("--threads 2 --word-length {}", bits)).megabytes;
  }
}
BENCHMARK(resnet50_memory)->Iterations(1)->Unit(benchmark::kSecond);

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
