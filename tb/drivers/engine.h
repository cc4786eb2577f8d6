#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "models/netlist/netlist.h"
#include "tb/io/output_file.h"
#include "tb/job/job.h"

namespace minfilt::tb {

using detail::beats_to_first_window;
using detail::count_cycles;
using detail::Cycles;

struct Simulation {
  const Netlist& netlist;
  const std::vector<int64_t>& weight_codes;

  /// Returns the next samples' codes, valid until the next call, or none at the end. In all there must be at least the
  /// taps, or the design's image. An image's samples and outputs are in raster order.
  std::function<const std::vector<int64_t>&()> next_samples;
  std::function<void(const std::vector<Int128>&)> take_outputs;

  Traffic traffic;
  uint64_t seed = 1;
  OutputFile* waveform = nullptr;  ///< Its temporary file's name must end in .vcd.

  /// If it is set, a platform hands it the outputs of a format that fits, which is quicker.
  std::function<void(const std::vector<int64_t>&)> take_short_outputs = {};
};

struct SimulationResult {
  Cycles cycles;
  ByStage<uint64_t> overflows;
};

/// Runs the structural model, clock by clock, in a SystemC kernel of its own. The callbacks may throw.
SimulationResult simulate_systemc(const Simulation& simulation);

}  // namespace minfilt::tb
