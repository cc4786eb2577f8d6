#pragma once

#include <benchmark/benchmark.h>

#include <chrono>

namespace minfilt::bench {

template <class Action>
double seconds_for(const Action& action) {
  const auto start = std::chrono::steady_clock::now();
  action();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// For a benchmark that times both sides of its own ratio.
inline void median_of_runs(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(1)->Repetitions(7)->ReportAggregatesOnly()->Unit(benchmark::kSecond);
}

}  // namespace minfilt::bench
