#pragma once

#include <optional>
#include <vector>

#include "workbench/onnx/builder.h"
#include "workbench/onnx/onnx_file.h"

namespace minfilt::workbench::graph {

constexpr int kMaxInferredNodes = 1024;  ///< Each inferred node takes a process.

/// Returns whether the given shapes are those that the model declares, from axis `first_axis` on.
bool inputs_are_as_declared(const Description& description, const std::vector<GivenInput>& given, size_t first_axis);

/// Finds the shapes behind nodes that cannot be translated, for a graph of shapes alone.
class ShapeFinder {
 public:
  ShapeFinder(const OnnxFile& file, const std::vector<GivenInput>& given, Builder& builder);

  /// Returns an entry for each of the node's outputs. `inputs` is null if an input's shape is unknown.
  std::vector<std::optional<Value>> outputs_of(const OnnxNode& node, const std::vector<std::optional<Value>>* inputs);

 private:
  Declaration declared(const std::string& name) const;
  std::vector<Declaration> infer(const OnnxNode& node, const std::vector<std::optional<Value>>& inputs);

  const OnnxFile& file_;
  Builder& builder_;
  bool trusts_declarations_;  ///< Declarations hold only for the inputs that the model was exported with.
  int64_t batch_;
  int inferred_ = 0;
};

}  // namespace minfilt::workbench::graph
