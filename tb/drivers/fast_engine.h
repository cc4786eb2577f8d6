#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "tb/drivers/engine.h"
#include "tb/score/checker.h"
#include "tb/score/reference_tape.h"
#include "tb/stimulus/segment_sources.h"

namespace minfilt::tb {

struct FastSimulation {
  const Netlist& netlist;
  const std::vector<int64_t>& weight_codes;
  const SegmentPlan& plan;
  SegmentSource& segments;

  /// If set, it gets the outputs in order, from one thread at a time.
  std::function<void(const std::vector<Int128>&)> take_outputs = {};
  const Checker* checker = nullptr;

  Traffic traffic = {};
  uint64_t seed = 1;
  int threads = 1;                ///< A count of 0 asks for one thread on each core.
  ReferenceTape* tape = nullptr;  ///< Only a checker that VectorChecker suits uses the tape.
};

struct FastResult : SimulationResult {
  uint64_t samples_out = 0;
  uint64_t checksum = 0;  ///< The sum of the outputs' codes, modulo 2^64.
  Score score;            ///< It is only set if there is a checker.
};

/// Runs the netlist in vectors, over blocks of tiles. The source and the callback may throw.
FastResult simulate_fast(const FastSimulation& simulation);

}  // namespace minfilt::tb
