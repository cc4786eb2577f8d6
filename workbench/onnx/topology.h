#pragma once

#include <set>
#include <string>

#include "workbench/onnx/description.h"

namespace minfilt::workbench::graph {

/// Puts each node behind those that it reads, and otherwise keeps their order. Throws Error for a missing or repeated
/// name, or a cycle. The functions below need this order.
void sort_nodes(Description& description);

/// Returns the convolutions' outputs and all that they need. It adds the same for the first `outputs` outputs.
std::set<std::string> needed_tensors(const Description& description, size_t outputs);

bool writes_any(const OnnxNode& node, const std::set<std::string>& tensors);

/// Drops every node that a convolution does not depend on, and makes its result the only output. A BatchNormalization
/// that will be folded into it stays, and so does a quantiser whose work it may take over. Returns the former numbers
/// of the convolutions that are left.
std::vector<size_t> cut_behind(Description& description, size_t convolution);

/// Returns the tensors whose values must be known before a run.
std::set<std::string> parameter_tensors(const Description& description);

}  // namespace minfilt::workbench::graph
