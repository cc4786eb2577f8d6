#include "workbench/onnx/shape_finder.h"

#include <algorithm>

namespace minfilt::workbench::graph {
namespace {

bool is_complete(const Declaration& declaration) {
  return declaration.type && declaration.shape &&
         std::count(declaration.shape->begin(), declaration.shape->end(), -1) == 0;
}

}  // namespace

bool inputs_are_as_declared(const Description& description, const std::vector<GivenInput>& given, size_t first_axis) {
  for (size_t i = 0; i < given.size(); ++i) {
    const std::optional<Dimensions>& declared = description.declarations.at(description.inputs[i]).shape;
    if (!declared) continue;
    if (declared->size() != given[i].shape.size()) return false;
    for (size_t axis = first_axis; axis < declared->size(); ++axis) {
      if ((*declared)[axis] >= 0 && (*declared)[axis] != given[i].shape[axis]) return false;
    }
  }
  return true;
}

ShapeFinder::ShapeFinder(const OnnxFile& file, const std::vector<GivenInput>& given, Builder& builder)
    : file_(file),
      builder_(builder),
      trusts_declarations_(inputs_are_as_declared(file.description, given, 0)),
      batch_(given.empty() || given[0].shape.empty() ? -1 : given[0].shape[0]) {}

Declaration ShapeFinder::declared(const std::string& name) const {
  const auto found = file_.description.declarations.find(name);
  return trusts_declarations_ && found != file_.description.declarations.end() ? found->second : Declaration();
}

std::vector<Declaration> ShapeFinder::infer(const OnnxNode& node, const std::vector<std::optional<Value>>& inputs) {
  constexpr int64_t kMostTellingValues = 2 * kMaxTensorRank;
  std::vector<Tensor> tensors;
  for (const std::optional<Value>& input : inputs) {
    Tensor& tensor = tensors.emplace_back();
    if (!input) continue;
    tensor = {input->shape, input->type, {}};
    if (input->count() <= kMostTellingValues) tensor.values = builder_.values_if_known(*input);
  }
  ++inferred_;
  return infer_outputs(file_, node, tensors);
}

std::vector<std::optional<Value>> ShapeFinder::outputs_of(const OnnxNode& node,
                                                          const std::vector<std::optional<Value>>* inputs) {
  std::vector<Declaration> inferred;
  std::vector<std::optional<Value>> outputs(node.outputs.size());
  for (size_t i = 0; i < outputs.size(); ++i) {
    if (node.outputs[i].empty()) continue;
    Declaration found = declared(node.outputs[i]);
    if (!is_complete(found) && inputs != nullptr) {
      if (inferred.empty() && inferred_ < kMaxInferredNodes) inferred = infer(node, *inputs);
      if (!inferred.empty() && is_complete(inferred[i])) found = inferred[i];
    }
    if (!found.shape || !found.type) continue;
    if (found.shape->size() > 1 && found.shape->front() < 0) found.shape->front() = batch_;
    if (std::count(found.shape->begin(), found.shape->end(), -1) == 0)
      outputs[i] = builder_.unknown(*found.shape, *found.type, label_of(node) + " is not computed");
  }
  return outputs;
}

}  // namespace minfilt::workbench::graph
