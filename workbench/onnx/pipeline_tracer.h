#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "workbench/onnx/operators.h"
#include "workbench/onnx/window.h"

namespace minfilt::workbench::graph {

/// Marks the description as a pipeline's, and takes a last Softmax off its output. Throws one Error that names every
/// other operator that has no hardware.
void make_pipeline(Description& description, const std::vector<ModelInput>& inputs);

/// Notes, while a graph is translated, what the hardware of a pipeline does for each node. It makes a layer of each
/// Gemm and MatMul, and folds a constant that is added to a layer into its bias.
class PipelineTracer {
 public:
  /// `readers` counts those of each tensor.
  PipelineTracer(Builder& builder, const std::map<std::string, size_t>& readers)
      : builder_(builder), readers_(readers) {}

  void add_input(const std::string& name, const Value& images);

  /// Takes the place of the operator's own translation.
  Value translate(Call& call, const Operator& known);

  bool gives_layer_outputs(const OnnxNode& node) const { return layer_outputs_.count(node.outputs[0]) > 0; }

  /// Throws one Error that names every node whose use has no hardware.
  std::vector<Operation> finish(const std::optional<Value>& output) &&;

 private:
  std::optional<Value> as_dense_layer(Call& call);
  std::optional<Value> as_bias(Call& call);

  // These return the operation that gives the node's result, or nothing if it has no hardware.
  std::optional<int> trace(Call& call, const Value& result);
  std::optional<int> trace_clip(Call& call);
  std::optional<int> trace_concat(Call& call, const Value& result);
  std::optional<int> trace_pool(Call& call, const Value& result);

  int add_pool(const std::string& name, int operand, const PoolWindow& window);
  int append(Operation::Kind kind, const std::string& name, std::vector<int> operands, const TensorShape& shape);

  /// Returns the operation that gives a value in this shape.
  int in_shape(const Value& value, const TensorShape& shape, const std::string& name);

  /// Returns one image's part of a value, if it has up to two spatial axes.
  std::optional<TensorShape> shape_of(const Value& value) const;
  bool is_streamed(const Value& value) const { return by_source_.count(value.source) > 0; }

  Builder& builder_;
  const std::map<std::string, size_t>& readers_;
  int64_t images_ = 1;
  std::vector<Operation> operations_;
  std::map<size_t, int> by_source_;
  std::set<std::string> layer_outputs_;
  std::vector<std::pair<std::string, const OnnxNode*>> refused_;
};

}  // namespace minfilt::workbench::graph
