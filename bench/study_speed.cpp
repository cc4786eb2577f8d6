#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "bench/process.h"
#include "bench/timing.h"

namespace minfilt::bench {
namespace {

constexpr const char* kFilter = "--taps 11 --weights lowpass:0.2";

size_t count_of(const std::string& word, const std::string& text) {
  size_t count = 0;
  for (size_t at = text.find(word); at != std::string::npos; at = text.find(word, at + 1)) ++count;
  return count;
}

/// Target: `simulator` is over 1. Verilator compiles one design's RTL with an empty main(), on all cores as the sweep
/// runs. `model` is the harder ratio, without the library that every Verilated program needs.
void sweep_against_a_verilator_build(benchmark::State& state) {
  const TemporaryFile input(".npy");
  const TemporaryFile folder("");
  run_minfilt(fmt::format("--engine fast --weights 1 --input noise:100000 --output '{}'", input.path()));
  run_program(MINFILT_PROGRAM, fmt::format("export verilog {} --weight-format 16 --product-format 24:rnd --to '{}'",
                                           kFilter, folder.path()));
  std::ofstream(folder.path() + "/main.cpp")
      << "#include \"Vminfilt_datapath.h\"\nint main() { Vminfilt_datapath().eval(); }\n";
  const auto compile = [&](const std::string& more) {
    std::filesystem::remove_all(folder.path() + "/obj");
    return run_program("env", fmt::format("OBJCACHE= verilator --cc --build -j 0 --top-module minfilt_datapath --Mdir "
                                          "'{0}/obj' '{0}'/rtl/*.v {1}",
                                          folder.path(), more))
        .seconds;
  };
  while (state.KeepRunning()) {
    const Usage sweep = run_program(
        MINFILT_PROGRAM,
        fmt::format("sweep {} --input '{}' --input-format Q1.15 --device xc7 --json --vary algorithm=minimal,direct "
                    "--vary weight-format=8..17 --vary product-format=8..32 --vary rounding=trn,rnd",
                    kFilter, input.path()));
    if (count_of("\"sqnr_db\"", sweep.output) != 1000 || count_of("\"in\":100000,", sweep.output) != 1000)
      state.SkipWithError("a design is missing");
    state.counters["sweep_s"] = sweep.seconds;
    state.counters["simulator"] = compile(fmt::format("--exe '{}/main.cpp'", folder.path())) / sweep.seconds;
    state.counters["model"] = compile("") / sweep.seconds;
  }
}
BENCHMARK(sweep_against_a_verilator_build)->Apply(median_of_runs);

#ifdef MINFILT_PYTHON
/// Targets: `ms_for_1000_samples` is under 2, and 10^7 samples take at most 1.5 `times_the_program`, which reads and
/// writes them as .npy files. The last figure compares them with a program that writes no outputs at all.
void python_call(benchmark::State& state) {
  while (state.KeepRunning()) {
    std::istringstream figures(run_program("env",
                                           "PYTHONPATH='" MINFILT_PYTHON_PATH "' '" MINFILT_PYTHON
                                           "' '" MINFILT_SOURCE_DIR "/bench/python_speed.py' '" MINFILT_PROGRAM "'")
                                   .output);
    for (const char* name : {"ms_for_1000_samples", "times_the_program", "times_without_outputs"})
      figures >> state.counters[name].value;
  }
}
BENCHMARK(python_call)->Apply(median_of_runs);
#endif

/// Target: seconds. These weights are not symmetric, so that no family wins at once.
void search_for_11_taps(benchmark::State& state, const char* goal) {
  while (state.KeepRunning()) {
    run_program(MINFILT_PROGRAM,
                fmt::format("optimize --weights 0.013,-0.041,0.072,0.155,0.31,0.42,0.28,0.11,-0.05,-0.031,0.009 "
                            "--min-sqnr 60 {} 2>/dev/null",
                            goal));
  }
}
BENCHMARK_CAPTURE(search_for_11_taps, asic_area, "--minimize area")->Apply(median_of_runs)->Repetitions(3);
BENCHMARK_CAPTURE(search_for_11_taps, xc7_dsp, "--minimize dsp --device xc7")->Apply(median_of_runs)->Repetitions(3);

}  // namespace
}  // namespace minfilt::bench
