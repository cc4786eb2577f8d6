#pragma once

#include "models/circuit/circuit.h"
#include "models/layer/coefficients.h"

namespace minfilt::circuit {

/// Builds a convolution layer's whole hardware. Its groups and its columns are repeated modules, so its size is about
/// that of one column. It owns that column's netlist. Its probes are `advance`; `issues`, for a cycle in which a step
/// reads the line buffers; and the memories `coefficients` and, with a bias, `biases`.
Circuit build_circuit(const Layer& layer);

/// Returns what the memories of the layer's circuit hold for these coefficients. Idle channels get zeros.
std::vector<MemoryContents> memory_contents(const Circuit& circuit, const Layer& layer,
                                            const detail::LayerCoefficients& coefficients);

/// Returns the same in the order in which the coefficient port takes it.
std::vector<Int128> port_words(const Layer& layer, const detail::LayerCoefficients& coefficients);

}  // namespace minfilt::circuit
