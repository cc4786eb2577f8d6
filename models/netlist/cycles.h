#pragma once

#include <cstdint>

#include "models/netlist/netlist.h"

namespace minfilt::detail {

/// The chances, per cycle, that the source is idle and that the sink is not ready.
struct Traffic {
  double input_gaps = 0;
  double output_stalls = 0;
};

/// As the source and the sink saw them. Cycle 0 is the first after reset.
struct Cycles {
  uint64_t total = 0;    ///< Up to and with the one in which the last output passes.
  uint64_t latency = 0;  ///< From the beat that completes the first window to the first valid output.
  uint64_t stalled = 0;  ///< An output was valid, and the sink not ready.
  uint64_t idle = 0;     ///< The source had samples left, and offered none.
};

/// The beats up to and with the one that completes the first window.
uint64_t beats_to_first_window(const Netlist& netlist);

/// The cycles that a source, the SystemC datapath and a sink take for this many samples, padding included. Timing
/// depends on no value, so this steps the handshakes alone, and leaps over whatever repeats.
Cycles count_cycles(const Netlist& netlist, uint64_t samples, const Traffic& traffic, uint64_t seed);

}  // namespace minfilt::detail
