#pragma once

#include <cstdint>

#include "tb/bench/engine.h"

namespace minfilt::tb {

/// The cycles that the SystemC source, datapath and sink take for this many samples, padding included. Timing depends
/// on no value, so this steps the handshakes alone, and leaps over whatever repeats.
Cycles count_cycles(const Netlist& netlist, uint64_t samples, const Traffic& traffic, uint64_t seed);

}  // namespace minfilt::tb
