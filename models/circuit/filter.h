#pragma once

#include "models/circuit/circuit.h"

namespace minfilt::circuit {

/// Builds a filter's whole hardware: the window, the coefficients, the arithmetic, the handshakes and any line
/// buffers. The circuit refers to the netlist.
///
/// Its probes are `advance`, `shift`, `has_outputs` and `has_beat`; for each level N of the pipeline `tileN`, which is
/// a flag for each output of a row, `last`, and whether this is a short last band; and unless the weights are baked
/// in, `may_load` and `coefficients_loaded`. A folded design also has `phase`, and for each multiplier N the memory
/// `coefficientsN`.
Circuit build_circuit(const Netlist& netlist);

}  // namespace minfilt::circuit
