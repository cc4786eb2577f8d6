#pragma once

#include "models/circuit/circuit.h"
#include "models/network/dataflow.h"

namespace minfilt::circuit {

/// Builds a whole network, with a module for each unit. The probes of a layer begin with its unit's name and "_".
Circuit build_circuit(const Dataflow& dataflow);

/// Returns what the read-only memories of that circuit hold. Throws Error if a layer lacks its weights.
std::vector<MemoryContents> memory_contents(const Circuit& circuit, const Dataflow& dataflow);

}  // namespace minfilt::circuit
