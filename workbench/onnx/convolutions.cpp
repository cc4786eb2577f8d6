#include <fmt/format.h>

#include <algorithm>

#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/model_scales.h"
#include "workbench/onnx/operators.h"
#include "workbench/onnx/scalars.h"
#include "workbench/onnx/window.h"

namespace minfilt::workbench::graph {
namespace {

int channel_count(const char* what, int64_t count) {
  if (count >= 1 && count <= kMaxChannels) return static_cast<int>(count);
  throw Error(fmt::format("the number of {} is {}, and must lie between 1 and {}", what, count, kMaxChannels));
}

LayerShape read_layer_shape(Call& call, const Value& images, const Value& weights) {
  if (images.rank() != weights.rank() || images.rank() < 3 || images.rank() > 4) {
    throw Error(fmt::format("its input is {} and its weights are {}; both must have 3 axes (1-D) or 4 (2-D)",
                            to_string(images.shape), to_string(weights.shape)));
  }
  const Dimensions kernel(weights.shape.begin() + 2, weights.shape.end());
  if (call.list("kernel_shape").value_or(kernel) != kernel)
    throw Error("its 'kernel_shape' contradicts its weights of " + to_string(weights.shape) + "; export it again");
  const std::vector<WindowAxis> windows = read_windows(call, kernel, false);

  LayerShape shape;
  shape.input_channels = channel_count("input channels", images.shape[1]);
  shape.output_channels = channel_count("output channels", weights.shape[0]);
  shape.groups = channel_count("groups", call.integer("group", 1));
  shape.dimensions = static_cast<int>(windows.size());
  if (shape.dimensions == 2) shape.down = windows.front().as_layer_axis();
  shape.across = windows.back().as_layer_axis();
  if (weights.shape[1] * shape.groups != shape.input_channels) {
    throw Error(fmt::format("its input of {} has {} channels, and its weights of {} with group = {} take {}",
                            to_string(images.shape), shape.input_channels, to_string(weights.shape), shape.groups,
                            weights.shape[1] * shape.groups));
  }
  check_shape(shape);
  return shape;
}

/// `layer` comes with its weights and any integer ranges.
Value add_layer(Call& call, PendingLayer layer, const Value& images, size_t bias_input, ElementType type) {
  Builder& builder = call.builder;
  Convolution& convolution = layer.convolution;
  convolution.name = call.node.name;
  convolution.type = call.node.type;
  const LayerShape shape = convolution.shape = read_layer_shape(call, images, layer.weights);
  convolution.images = images.shape[0];
  if (convolution.images == 0) throw Error("its input is a batch of no images; give at least one");
  convolution.has_bias = call.has(bias_input);
  const Dimensions channels{shape.output_channels};
  layer.bias =
      convolution.has_bias ? call.input(bias_input) : expand(builder, builder.literal({}, type, {0}), channels);
  if (layer.bias.shape != channels || layer.bias.type != type) {
    throw Error(fmt::format("its bias is {} of {}, and its output channels ask for {} of {}",
                            to_string(layer.bias.shape), to_string(layer.bias.type), channels[0], to_string(type)));
  }
  if (!builder.is_constant(layer.weights) || !builder.is_constant(layer.bias))
    throw Error("its weights or bias depend on values that are only known in a run; a datapath needs constant ones");

  Dimensions output{convolution.images, shape.output_channels, shape.across.outputs()};
  if (shape.dimensions == 2) output.insert(output.begin() + 2, shape.down.outputs());
  return builder.convolution(std::move(layer), images, output, type);
}

Value float_convolution(Call& call) {
  PendingLayer layer;
  layer.weights = call.matching_input(1);
  return add_layer(call, std::move(layer), call.float_input(0), 2, call.input(0).type);
}

ValueRange range_less(Builder& builder, const Value& zero_point) {
  const ValueRange codes = range_of(zero_point.type);
  const std::vector<double> known = builder.values_if_known(zero_point);
  if (known.empty()) return {codes.lowest - codes.highest, codes.highest - codes.lowest};
  const auto [least, most] = std::minmax_element(known.begin(), known.end());
  return {codes.lowest - *most, codes.highest - *least};
}

/// The zero point of the images is input 2 of both integer operators.
Value integer_sums(Call& call, size_t weights_input, size_t weights_zero_input, size_t bias_input) {
  Builder& builder = call.builder;
  const Value& images = call.byte_input(0);
  const Value& weights = call.byte_input(weights_input);
  const Value image_zero = zero_point_of(call, 2, images.type);
  if (image_zero.count() != 1) throw Error("its input's zero point must be a single value; quantise it by tensor");
  const Value weight_zero = along_axis(zero_point_of(call, weights_zero_input, weights.type), weights, 0);
  PendingLayer layer;
  layer.weights = subtract(builder, weights, weight_zero);
  layer.convolution.integer_samples = range_less(builder, image_zero);
  layer.convolution.integer_weights = range_less(builder, weight_zero);
  const Value one = builder.scalar(1);
  const std::optional<Quantization> of_samples =
      quantization_of(builder, images, range_of(images.type), one, image_zero);
  const std::optional<Quantization> of_weights =
      quantization_of(builder, weights, range_of(weights.type), one, weight_zero);
  if (of_samples && of_weights) layer.convolution.scales = {of_samples, *of_weights};
  return add_layer(call, std::move(layer), subtract(builder, images, image_zero.reshaped({})), bias_input, kInt32);
}

Value quantized_convolution(Call& call) {
  const Value sums = integer_sums(call, 3, 5, 8);
  Builder& builder = call.builder;
  const Value factor = requantizing_factor(builder, call.single_input(1), along_axis(call.float_input(4), sums, 1),
                                           call.single_input(6));
  const Value zero_point = call.single_input(7);
  if (std::optional<ModelScales>& scales = builder.layers().back().convolution.scales) {
    const Value steps = divide(builder, builder.scalar(1), factor.reshaped({factor.count()}));
    scales->outputs = quantization_of(builder, steps, range_of(zero_point.type), steps, zero_point);
  }
  return requantize(builder, sums, factor, zero_point);
}

}  // namespace

std::vector<Operator> convolution_operators() {
  return {
      {"Conv", 2, 3, float_convolution, {1, 2}},
      {"ConvInteger", 2, 4, [](Call& call) { return integer_sums(call, 1, 3, SIZE_MAX); }, {1, 3}},
      {"QLinearConv", 8, 9, quantized_convolution, {3, 5, 8}},
  };
}

}  // namespace minfilt::workbench::graph
