#pragma once

#include <optional>
#include <vector>

#include "workbench/onnx/builder.h"
#include "workbench/onnx/onnx_file.h"

namespace minfilt::workbench::graph {

struct Translation {
  std::vector<std::optional<Value>> outputs;  ///< A run always has the first. For shapes alone, any may stay unknown.
  std::string first_skipped;                  ///< The reason why a later output is missing.
  std::vector<Operation> operations;          ///< Only a pipeline has them.
};

/// Adds the nodes that an output or a convolution needs to `builder`, which refers to `file` and `given` until its
/// constants are folded. Throws Error.
Translation translate(const OnnxFile& file, const std::vector<ModelInput>& inputs, const std::vector<GivenInput>& given,
                      Purpose purpose, Builder& builder);

}  // namespace minfilt::workbench::graph
