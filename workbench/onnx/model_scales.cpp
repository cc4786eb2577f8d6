#include "workbench/onnx/model_scales.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace minfilt::workbench::graph {
namespace {

/// Such an operator only picks or moves values, or puts 0 in their place.
bool keeps_values(const std::string& type) {
  static const std::set<std::string> types{"Dropout", "Flatten", "Identity", "MaxPool",   "Relu",     "Reshape",
                                           "Slice",   "Split",   "Squeeze",  "Transpose", "Unsqueeze"};
  return types.count(type) > 0;
}

bool keeps_first_axis(Call& call) {
  return call.node.type == "Identity" ||
         (call.node.type == "Transpose" && call.list("perm").value_or(Dimensions{1}).front() == 0);
}

}  // namespace

std::optional<Quantization> quantization_of(Builder& builder, const Value& tensor, ValueRange codes, const Value& scale,
                                            const Value& zero_point) {
  const auto values_of = [&](const Value& list) {
    const bool is_by_first_axis = list.rank() == tensor.rank() && list.rank() > 0 && list.shape[0] == list.count();
    std::vector<double> values =
        list.count() == 1 || is_by_first_axis ? builder.values_if_known(list) : std::vector<double>{};
    if (!values.empty() && std::equal(values.begin() + 1, values.end(), values.begin())) values.resize(1);
    return values;
  };
  Quantization integers{codes, values_of(scale), values_of(zero_point)};
  const auto is_a_step = [](double step) { return std::isnormal(step) && step > 0; };
  const auto is_a_code = [&codes](double zero) {
    return zero == std::floor(zero) && zero >= codes.lowest && zero <= codes.highest;
  };
  constexpr double kMostCodes = 1 << 16;
  if (integers.steps.empty() || integers.zeros.empty() || codes.highest - codes.lowest >= kMostCodes ||
      !std::all_of(integers.steps.begin(), integers.steps.end(), is_a_step) ||
      !std::all_of(integers.zeros.begin(), integers.zeros.end(), is_a_code))
    return std::nullopt;
  return integers;
}

bool commutes_with_quantizing(const OnnxNode& node) {
  return node.type == "Clip" || (keeps_values(node.type) && node.outputs.size() == 1);
}

std::optional<Quantization> ScaleTracker::integers_of(const std::string& tensor) const {
  const auto found = integers_.find(tensor);
  return found == integers_.end() ? std::nullopt : std::optional(found->second);
}

void ScaleTracker::follow(Call& call, const Value& result, size_t readers) {
  const OnnxNode& node = call.node;
  if (node.inputs.empty()) return;
  const std::string& output = node.outputs[0];
  const std::optional<Quantization> input = integers_of(node.inputs[0]);
  std::vector<PendingLayer>& layers = call.builder.layers();
  if (node.type == "Conv") {
    const std::optional<Quantization> weights = integers_of(node.inputs[1]);
    if (weights) layers.back().convolution.scales = {is_by_tensor(input) ? input : std::nullopt, *weights};
    if (readers == 1) layers_[output] = layers.size() - 1;
    return;
  }
  if (call.lies_on) integers_[output] = *call.lies_on;
  if (input && keeps_values(node.type) && (is_by_tensor(input) || keeps_first_axis(call))) integers_[output] = *input;

  const auto layer = layers_.find(node.inputs[0]);
  if (layer == layers_.end()) return;
  std::optional<ModelScales>& scales = layers[layer->second].convolution.scales;
  if (scales && is_by_tensor(call.rounds_to)) scales->outputs = call.rounds_to;
  const bool is_folded = node.type == "BatchNormalization" && result.source == call.input(0).source;
  if (readers == 1 && (is_folded || commutes_with_quantizing(node))) layers_[output] = layer->second;
}

}  // namespace minfilt::workbench::graph
