#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "workbench/onnx/elementary.h"
#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/operators.h"
#include "workbench/onnx/window.h"

namespace minfilt::workbench::graph {
namespace {

/// A BatchNormalization gives (x - mean) * factor + shift.
struct Normalizer {
  Value mean;
  Value factor;
  Value shift;

  Value apply(Builder& builder, const Value& input) const {
    return add(builder, multiply(builder, subtract(builder, input, mean), factor), shift);
  }
};

void fold_into(PendingLayer& layer, const Normalizer& normalizer, Builder& builder) {
  if (layer.factors) layer.weights = multiply(builder, layer.weights, *layer.factors);
  layer.factors = along_axis(normalizer.factor, layer.weights, 0);
  layer.bias = normalizer.apply(builder, layer.bias);
  if (std::optional<ModelScales>& scales = layer.convolution.scales) {
    std::vector<double> steps = builder.values_if_known(normalizer.factor);
    for (size_t channel = 0; channel < steps.size(); ++channel) steps[channel] *= scales->weights.step(channel);
    scales->weights.steps = steps;
    if (steps.empty()) scales.reset();
  }
  layer.convolution.has_bias = true;
  layer.convolution.has_folded_normalization = true;
}

Value batch_normalization(Call& call) {
  Builder& builder = call.builder;
  call.ignore("momentum");
  call.ignore("is_test");  // The number of outputs tells the same.
  const std::vector<std::string>& outputs = call.node.outputs;
  if (call.flag("training_mode") ||
      std::any_of(outputs.begin() + 1, outputs.end(), [](const std::string& name) { return !name.empty(); }))
    throw Error("it is in training mode; export the model for inference");
  const Value& input = call.float_input(0);
  const bool is_by_channel = call.flag("spatial", true) || call.input(1).rank() == 1;
  const Dimensions& shape = call.input_of_rank(0, 2).shape;
  const Dimensions expected(shape.begin() + 1, is_by_channel ? shape.begin() + 2 : shape.end());
  bool is_constant = true;
  for (size_t i = 1; i < call.input_count(); ++i) {
    is_constant = is_constant && builder.is_constant(call.input(i));
    if (call.float_input(i).shape == expected) continue;
    throw Error(fmt::format("its input {} is {}, and the channels of {} ask for {}", detail::quote(call.node.inputs[i]),
                            to_string(call.input(i).shape), to_string(shape), to_string(expected)));
  }

  const Curve root = [](double variance, double epsilon, double) { return std::sqrt(variance + epsilon); };
  const Value deviation = apply_curve(builder, root, call.input(4), call.real("epsilon", 1e-5F));
  Normalizer normalizer{call.input(3), divide(builder, call.input(1), deviation), call.input(2)};
  PendingLayer* layer = builder.layer_of(input);
  if (layer != nullptr && call.is_only_reader && is_constant && is_by_channel) {
    fold_into(*layer, normalizer, builder);
    return input;
  }
  if (is_by_channel) {
    for (Value* list : {&normalizer.mean, &normalizer.factor, &normalizer.shift}) *list = along_axis(*list, input, 1);
  }
  return normalizer.apply(builder, input);
}

Value local_response(Call& call) {
  Builder& builder = call.builder;
  const Value& input = call.float_input(0);
  const int64_t channels = call.input_of_rank(0, 2).shape[1];
  const int64_t size = call.integer("size");
  if (size < 1 || size > kMaxChannels)
    throw Error(fmt::format("'size' is {}, and must lie between 1 and {}", size, kMaxChannels));
  const WindowAxis neighbours{channels, size, 1, 1, (size - 1) / 2, size / 2, channels};
  const Value energy = pool_axis(builder, multiply(builder, input, input), 1, neighbours, Pooling::MeanWithPadding);
  const Curve line = [](double x, double alpha, double bias) { return bias + alpha * x; };
  const Curve raised = [](double x, double beta, double) { return elementary::pow(x, beta); };
  const Value base = apply_curve(builder, line, energy, call.real("alpha", 1e-4F), call.real("bias", 1));
  return divide(builder, input, apply_curve(builder, raised, base, call.real("beta", 0.75)));
}

Value softmax(Call& call, bool takes_logarithm) {
  Builder& builder = call.builder;
  const Value& input = call.float_input(0);
  const bool flattens = call.opset < 13;
  const size_t first = resolve_axis(call.integer("axis", flattens && input.rank() > 1 ? 1 : -1), input.rank());
  const size_t last = flattens ? input.rank() : first + 1;
  const Curve exponential = [](double x, double, double) { return elementary::exp(x); };
  const Curve logarithm = [](double x, double, double) { return elementary::log(x); };
  const Value lowered = subtract(builder, input, reduce_axes(builder, input, first, last, Pooling::Max));
  const Value powers = apply_curve(builder, exponential, lowered);
  const Value total = reduce_axes(builder, powers, first, last, Pooling::Sum);
  return takes_logarithm ? subtract(builder, lowered, apply_curve(builder, logarithm, total))
                         : divide(builder, powers, total);
}

}  // namespace

std::vector<Operator> normalization_operators() {
  return {
      {"BatchNormalization", 5, 5, batch_normalization},
      {"LRN", 1, 1, local_response},
      {"Softmax", 1, 1, [](Call& call) { return softmax(call, false); }},
      {"LogSoftmax", 1, 1, [](Call& call) { return softmax(call, true); }},
  };
}

}  // namespace minfilt::workbench::graph
