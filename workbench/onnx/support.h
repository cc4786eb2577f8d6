#pragma once

#include <string>

#include "workbench/onnx/description.h"

namespace minfilt::workbench::graph {

/// Returns whether the node can run, as far as is known before any shape is.
bool is_supported(const Node& node, const Description& description);

/// Returns a list such as "LSTM (2 nodes, first 'a'), 3-D Conv (node 'b')", or "" if all nodes can run.
std::string list_unsupported(const Description& description);

/// Throws one Error that names every operator that cannot run, if there is any.
void refuse_unsupported(const Description& description);

}  // namespace minfilt::workbench::graph
