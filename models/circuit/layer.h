#pragma once

#include "models/circuit/components.h"
#include "models/layer/coefficients.h"

namespace minfilt::circuit {

/// Builds a convolution layer's whole hardware. Its groups and its columns are repeated modules, so its size is about
/// that of one column. It owns that column's netlist. Its probes are `advance`; `issues`, for a cycle in which a step
/// reads the line buffers; and the memories `coefficients` and, with a bias, `biases`.
Circuit build_circuit(const Layer& layer);

/// The signals of a layer inside a larger circuit, ahead of its skid buffer.
struct LayerNets {
  Net in_ready, out_valid, results;
};

/// Adds a layer to the present module, with its coefficients in read-only memories. It gives `inputs` a skid buffer.
LayerNets add_layer(const Layer& layer, TopInputs& inputs);

/// Returns what the memories of the layer's circuit hold for these coefficients. Idle channels get zeros. In a network,
/// the names of the layer's probes have a `prefix`.
std::vector<MemoryContents> memory_contents(const Circuit& circuit, const Layer& layer,
                                            const detail::LayerCoefficients& coefficients,
                                            const std::string& prefix = "");

/// Returns the same in the order in which the coefficient port takes it.
std::vector<Int128> port_words(const Layer& layer, const detail::LayerCoefficients& coefficients);

}  // namespace minfilt::circuit
