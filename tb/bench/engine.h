#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <vector>

#include "models/netlist/netlist.h"
#include "tb/bench/job.h"
#include "tb/io/output_file.h"

namespace minfilt::tb {

/// As the source and the sink saw them. Cycle 0 is the first after reset.
struct Cycles {
  uint64_t total = 0;    ///< Up to and with the one in which the last output passes.
  uint64_t latency = 0;  ///< From the beat that completes the first window to the first valid output.
  uint64_t stalled = 0;  ///< An output was valid, and the sink not ready.
  uint64_t idle = 0;     ///< The source had samples left, and offered none.
};

struct Simulation {
  const Netlist& netlist;
  const std::vector<int64_t>& weight_codes;

  /// The next samples' codes, valid until the next call; none at the end. All together are at least the taps,
  /// or the design's image. An image's samples and outputs are in raster order.
  std::function<const std::vector<int64_t>&()> next_samples;
  std::function<void(const std::vector<Int128>&)> take_outputs;

  Traffic traffic;
  uint64_t seed = 1;
  OutputFile* waveform = nullptr;  ///< Its temporary's name must end in .vcd.
};

struct SimulationResult {
  Cycles cycles;
  ByStage<uint64_t> overflows;
};

/// The beats up to and with the one that completes the first window.
inline uint64_t beats_to_first_window(const Netlist& netlist) {
  const Design& design = netlist.design;
  const auto beats = [&netlist](uint64_t samples) {
    return (samples + netlist.input_lanes() - 1) / netlist.input_lanes();
  };
  if (!design.vertical) return beats(netlist.window_length);
  const uint64_t whole_rows = std::min(design.vertical->span(), design.image.rows) - 1;
  return whole_rows * beats(design.image.columns) + beats(std::min(netlist.window_length, design.image.columns));
}

/// Runs the structural model, clock by clock, in a SystemC kernel of its own. The callbacks may throw.
SimulationResult simulate_systemc(const Simulation& simulation);

}  // namespace minfilt::tb
