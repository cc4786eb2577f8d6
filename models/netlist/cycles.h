#pragma once

#include <cstdint>

#include "models/netlist/netlist.h"

namespace minfilt::detail {

/// The chances, per cycle, that the source is idle and that the sink is not ready.
struct Traffic {
  double input_gaps = 0;
  double output_stalls = 0;
};

/// The cycle counts that the source and the sink see. Cycle 0 is the first after reset.
struct Cycles {
  uint64_t total = 0;    ///< All cycles, including the one in which the last output passes.
  uint64_t latency = 0;  ///< The cycles from the beat that completes the first window to the first valid output.
  uint64_t stalled = 0;  ///< The cycles in which an output was valid and the sink was not ready.
  uint64_t idle = 0;     ///< The cycles in which the source had samples left and offered none.
};

/// Counts the beats up to and including the one that completes the first window.
uint64_t beats_to_first_window(const Netlist& netlist);

/// Counts the cycles that a source, the SystemC datapath and a sink take for `samples`, padding included. Timing does
/// not depend on the data, so this steps only the handshakes, and skips whatever repeats.
Cycles count_cycles(const Netlist& netlist, uint64_t samples, const Traffic& traffic, uint64_t seed);

}  // namespace minfilt::detail
