#pragma once

#include <optional>
#include <vector>

#include "workbench/onnx/builder.h"
#include "workbench/onnx/onnx_file.h"

namespace minfilt::workbench::graph {

/// Adds the nodes that the first output or a convolution needs to `builder`, and returns that output; for shapes alone,
/// it may stay unknown. The builder refers to `file` and `given` until its constants are folded. Throws Error.
std::optional<Value> translate(const OnnxFile& file, const std::vector<ModelInput>& inputs,
                               const std::vector<GivenInput>& given, Purpose purpose, Builder& builder);

}  // namespace minfilt::workbench::graph
