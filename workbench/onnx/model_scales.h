#pragma once

#include <map>

#include "workbench/onnx/call.h"

namespace minfilt::workbench::graph {

/// Describes the integers of a tensor, if its scale and its zero point are constants with one value each, or with one
/// for each entry along its first axis. Both must broadcast to the tensor.
std::optional<Quantization> quantization_of(Builder& builder, const Value& tensor, ValueRange codes, const Value& scale,
                                            const Value& zero_point);

inline bool is_by_tensor(const std::optional<Quantization>& integers) {
  return integers && integers->steps.size() == 1 && integers->zeros.size() == 1;
}

/// Returns whether quantising ahead of a node too changes nothing behind a quantiser that follows it.
bool commutes_with_quantizing(const OnnxNode& node);

/// Finds the scales of each Conv that stands between quantising nodes, as in a QDQ or a QONNX model.
class ScaleTracker {
 public:
  /// Takes each node in turn, once it is translated. `readers` counts those of its first output.
  void follow(Call& call, const Value& result, size_t readers);

 private:
  std::optional<Quantization> integers_of(const std::string& tensor) const;

  std::map<std::string, Quantization> integers_;
  std::map<std::string, size_t> layers_;  ///< The tensors that may be quantised in the layer that they come from.
};

}  // namespace minfilt::workbench::graph
