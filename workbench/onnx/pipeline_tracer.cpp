#include "workbench/onnx/pipeline_tracer.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/topology.h"

namespace minfilt::workbench::graph {
namespace {

/// The operators that have hardware, and the uses of each that have none.
const std::map<std::string, const char*>& pipeline_operators() {
  constexpr const char* kNoProduct = "that is not one vector of an image times constant weights";
  constexpr const char* kNoPooling = "that is not over an image's rows and columns";
  static const std::map<std::string, const char*> operators{
      {"Conv", ""},
      {"Gemm", kNoProduct},
      {"MatMul", kNoProduct},
      {"BatchNormalization", "that is not the only reader of a layer"},
      {"Relu", ""},
      {"Clip", "whose bounds are not constants"},
      {"Add", "of neither two tensors of one shape, nor a layer and a constant for each channel"},
      {"Concat", "of constants, or of whole images"},
      {"MaxPool", kNoPooling},
      {"AveragePool", kNoPooling},
      {"GlobalMaxPool", kNoPooling},
      {"GlobalAveragePool", kNoPooling},
      {"ReduceMax", kNoPooling},
      {"ReduceMean", kNoPooling},
      {"Reshape", ""},
      {"Flatten", ""},
      {"Squeeze", ""},
      {"Unsqueeze", ""},
      {"Identity", ""},
      {"Dropout", ""}};
  return operators;
}

[[noreturn]] void refuse_for_a_pipeline(const std::vector<std::pair<std::string, const OnnxNode*>>& nodes) {
  const bool is_quantized = std::any_of(nodes.begin(), nodes.end(), [](const auto& each) {
    return each.second->type.find("Quant") != std::string::npos ||
           each.second->type.find("QLinear") != std::string::npos;
  });
  throw Error("a pipeline has no hardware for " + list_by_kind(nodes) +
              (is_quantized ? "; give the model as it was before quantising"
                            : "; replace them, or cut the model ahead of them") +
              ", or run it with 'net' and no --accelerator");
}

void take_softmax_off(Description& description) {
  std::string tensor = description.outputs.front();
  for (auto node = description.nodes.rbegin(); node != description.nodes.rend(); ++node) {
    if (!writes_any(*node, {tensor})) continue;
    const bool is_softmax = node->type == "Softmax" || node->type == "LogSoftmax";
    if (!node->domain.empty() || node->inputs.empty() || (!is_softmax && node->type != "Identity")) return;
    tensor = node->inputs.front();
    if (!is_softmax) continue;
    description.left_to_host = {node->type};
    description.declarations.try_emplace(tensor);
    description.outputs = {tensor};
    return;
  }
}

}  // namespace

void make_pipeline(Description& description, const std::vector<ModelInput>& inputs) {
  std::set<std::string> streamed;
  for (const ModelInput& input : inputs) {
    if (!input.is_parameter) streamed.insert(input.name);
  }
  const size_t streams = streamed.size();
  description.is_pipeline = true;
  take_softmax_off(description);
  const std::set<std::string> needed = needed_tensors(description, description.outputs.size());
  std::vector<std::pair<std::string, const OnnxNode*>> refused;
  for (const OnnxNode& node : description.nodes) {
    if (!writes_any(node, needed)) continue;
    const bool is_on_the_stream =
        node.type != "Shape" && std::any_of(node.inputs.begin(), node.inputs.end(),
                                            [&](const std::string& name) { return streamed.count(name) > 0; });
    if (is_on_the_stream) streamed.insert(node.outputs.begin(), node.outputs.end());
    const bool has_hardware = node.domain.empty() && pipeline_operators().count(node.type) > 0;
    if (!is_supported(node, description) || (is_on_the_stream && !has_hardware))
      refused.emplace_back((has_hardware ? "3-D " : "") + operator_of(node), &node);
  }
  if (!refused.empty()) refuse_for_a_pipeline(refused);
  if (streams == 1 && description.outputs.size() == 1) return;
  throw Error(
      fmt::format("a pipeline has one input and one output, and the model has {} and {}; export it with one of each",
                  streams, description.outputs.size()));
}

std::optional<TensorShape> PipelineTracer::shape_of(const Value& value) const {
  const int64_t count = value.count() / images_;
  if (count < 1 || count > kMaxStreamedValues) {
    throw Error(fmt::format("it has {} values for an image, and a pipeline takes from 1 to {}; give other images",
                            count, kMaxStreamedValues));
  }
  if (value.rank() < 2 || value.rank() > 4 || value.shape[0] != images_) return std::nullopt;
  const auto side = [&value](size_t axis) { return static_cast<int>(value.shape[axis]); };
  return TensorShape{side(1), value.rank() == 4 ? side(2) : 1, value.rank() > 2 ? side(value.rank() - 1) : 1};
}

int PipelineTracer::append(Operation::Kind kind, const std::string& name, std::vector<int> operands,
                           const TensorShape& shape) {
  operations_.push_back({kind, name, std::move(operands), shape});
  return static_cast<int>(operations_.size()) - 1;
}

void PipelineTracer::add_input(const std::string& name, const Value& images) {
  images_ = images.rank() > 1 ? std::max<int64_t>(images.shape[0], 1) : 1;
  const TensorShape shape = shape_of(images).value_or(TensorShape{static_cast<int>(images.count() / images_)});
  by_source_[images.source] = append(Operation::Kind::Input, name, {}, shape);
}

int PipelineTracer::in_shape(const Value& value, const TensorShape& shape, const std::string& name) {
  const int operand = by_source_.at(value.source);
  // Until something reads the input, the host may send it in any shape.
  if (operations_.size() == 1) operations_.front().shape = shape;
  return operations_[operand].shape == shape ? operand : append(Operation::Kind::Reshape, name, {operand}, shape);
}

Value PipelineTracer::translate(Call& call, const Operator& known) {
  const OnnxNode& node = call.node;
  std::optional<Value> result = as_dense_layer(call);
  if (!result) result = as_bias(call);
  if (result) {
    layer_outputs_.insert(node.outputs[0]);
    return *result;
  }
  result = known.translate(call);
  if (node.type == "Conv" || (node.type == "BatchNormalization" && is_streamed(*result)))
    layer_outputs_.insert(node.outputs[0]);
  if (builder_.is_constant(*result) || is_streamed(*result)) return *result;
  std::optional<int> operation = trace(call, *result);
  if (!operation) {
    refused_.emplace_back(node.type + " " + pipeline_operators().at(node.type), &node);
    // A stand-in lets the search for other such nodes go on.
    operation = append(Operation::Kind::Input, node.name, {}, {static_cast<int>(result->count() / images_)});
  }
  by_source_[result->source] = *operation;
  return *result;
}

std::optional<Value> PipelineTracer::as_dense_layer(Call& call) {
  const OnnxNode& node = call.node;
  const bool is_gemm = node.type == "Gemm";
  if ((!is_gemm && node.type != "MatMul") || !is_streamed(call.input(0))) return std::nullopt;
  const Value& inputs = call.float_input(0);
  Value weights = call.matching_input(1);
  if (!builder_.is_constant(weights) || weights.rank() != 2 || inputs.rank() == 0) return std::nullopt;
  if (is_gemm && (inputs.rank() != 2 || call.flag("transA") || (call.has(2) && !builder_.is_constant(call.input(2)))))
    return std::nullopt;
  if (!is_gemm || !call.flag("transB")) weights = transpose(builder_, weights, {1, 0});
  const int64_t outputs = weights.shape[0];
  const int64_t depth = weights.shape[1];
  if (inputs.shape.back() != depth || inputs.count() != images_ * depth || std::max(depth, outputs) > kMaxChannels ||
      outputs == 0)
    return std::nullopt;

  PendingLayer layer;
  Convolution& dense = layer.convolution;
  dense.name = node.name;
  dense.type = node.type;
  dense.shape = {static_cast<int>(depth), static_cast<int>(outputs), 1, 1, {}, {}};
  dense.images = images_;
  dense.is_dense = true;
  dense.has_bias = is_gemm && call.has(2);
  layer.bias = builder_.literal({}, inputs.type, {0});
  if (is_gemm) {
    call.ignore("broadcast");
    layer.factors = builder_.scalar(call.real("alpha", 1));
    const Value beta = builder_.scalar(call.real("beta", 1));
    if (dense.has_bias) layer.bias = multiply(builder_, call.matching_input(2), beta);
  }
  layer.bias = expand(builder_, layer.bias, {1, outputs}).reshaped({outputs});

  // The stream brings all channels of a pixel together, so the weights take that order.
  int operand = by_source_.at(inputs.source);
  const TensorShape from = operations_[operand].shape;
  Value samples = inputs;
  if (from.pixels() > 1) {
    const auto by_pixel = [&](const Value& rows, int64_t count) {
      return transpose(builder_, rows.reshaped({count, from.channels, from.pixels()}), {0, 2, 1});
    };
    samples = by_pixel(inputs, images_);
    weights = by_pixel(weights, outputs);
    operand = append(Operation::Kind::Flatten, node.name, {operand}, {dense.shape.input_channels});
  }
  layer.weights = weights.reshaped({outputs, depth, 1});
  Dimensions shape = inputs.shape;
  shape.back() = outputs;
  const int operation = append(Operation::Kind::Layer, node.name, {operand}, {dense.shape.output_channels});
  operations_.back().layer = builder_.layers().size();
  Value result = builder_.convolution(std::move(layer), samples, shape, inputs.type);
  by_source_[result.source] = operation;
  return result;
}

std::optional<Value> PipelineTracer::as_bias(Call& call) {
  if (call.node.type != "Add" || call.opset < 7) return std::nullopt;
  const size_t own = builder_.is_constant(call.input(0)) ? 1 : 0;
  const std::string& name = call.node.inputs[own];
  const Value& sums = call.input(own);
  const Value& constant = call.matching_input(1 - own);
  if (!builder_.is_constant(constant) || layer_outputs_.count(name) == 0 || readers_.at(name) > 1) return std::nullopt;
  PendingLayer& layer = *builder_.layer_of(sums);
  const int64_t channels = layer.convolution.shape.output_channels;
  Dimensions by_channel(sums.rank(), 1);
  by_channel[layer.convolution.is_dense ? sums.rank() - 1 : 1] = channels;
  if (broadcast_shape(constant.shape, by_channel) != by_channel) return std::nullopt;
  layer.bias = add(builder_, layer.bias, expand(builder_, constant, by_channel).reshaped({channels}));
  layer.convolution.has_bias = true;
  return sums;
}

std::optional<int> PipelineTracer::trace(Call& call, const Value& result) {
  const OnnxNode& node = call.node;
  const Value& first = call.input(0);
  if (!is_streamed(first)) return std::nullopt;
  if (node.type == "Relu" || node.type == "Clip") return trace_clip(call);
  if (node.type == "Concat") return trace_concat(call, result);
  if (node.type == "Add") {
    if (!is_streamed(call.input(1)) || first.shape != call.input(1).shape) return std::nullopt;
    const int left = by_source_.at(first.source);
    const TensorShape shape = operations_[left].shape;
    return append(Operation::Kind::Add, node.name, {left, in_shape(call.input(1), shape, node.name)}, shape);
  }
  if (!shape_of(first) || first.rank() < 3) return std::nullopt;
  if (node.type != "Conv")
    return node.type.find("Pool") != std::string::npos || node.type.rfind("Reduce", 0) == 0 ? trace_pool(call, result)
                                                                                            : std::nullopt;
  const int layer = append(Operation::Kind::Layer, node.name, {in_shape(first, *shape_of(first), node.name)},
                           shape_of(result).value());
  operations_.back().layer = builder_.layers().size() - 1;
  return layer;
}

std::optional<int> PipelineTracer::trace_clip(Call& call) {
  std::array bounds{call.node.type == "Relu" ? 0 : -HUGE_VAL, HUGE_VAL};
  for (size_t side = 0; call.node.type == "Clip" && side < bounds.size(); ++side) {
    if (call.has(side + 1) && !builder_.is_constant(call.input(side + 1))) return std::nullopt;
    bounds.at(side) = call.has(side + 1) ? builder_.values_of(call.input(side + 1)).front()
                                         : call.real(side == 0 ? "min" : "max", bounds.at(side));
    if (std::isnan(bounds.at(side))) return std::nullopt;
  }
  const int operand = by_source_.at(call.input(0).source);
  const int clip = append(Operation::Kind::Clip, call.node.name, {operand}, TensorShape(operations_[operand].shape));
  operations_.back().lowest = bounds[0];
  operations_.back().highest = bounds[1];
  return clip;
}

std::optional<int> PipelineTracer::trace_concat(Call& call, const Value& result) {
  const size_t axis = resolve_axis(call.integer("axis", 1), result.rank());
  const std::optional<TensorShape> shape = shape_of(result);
  if (!shape || axis == 0) return std::nullopt;
  std::vector<int> operands;
  for (size_t i = 0; i < call.input_count(); ++i) {
    if (!is_streamed(call.input(i))) return std::nullopt;
    operands.push_back(in_shape(call.input(i), shape_of(call.input(i)).value(), call.node.name));
  }
  const int concat = append(Operation::Kind::Concat, call.node.name, std::move(operands), *shape);
  operations_.back().axis = axis == 1 ? 0 : axis + 1 == result.rank() ? 2 : 1;
  return concat;
}

int PipelineTracer::add_pool(const std::string& name, int operand, const PoolWindow& window) {
  if (window.axis.taps == 1 && window.axis.stride == 1) return operand;
  TensorShape shape = operations_[operand].shape;
  (window.is_vertical ? shape.rows : shape.columns) = window.outputs;
  const int pool = append(Operation::Kind::Pool, name, {operand}, shape);
  operations_.back().window = window;
  return pool;
}

std::optional<int> PipelineTracer::trace_pool(Call& call, const Value& result) {
  const OnnxNode& node = call.node;
  const Value& input = call.input(0);
  const TensorShape shape = *shape_of(input);
  PoolWindow window;
  if (node.type.find("Max") == std::string::npos)
    window.kind = node.type == "AveragePool" && call.flag("count_include_pad") ? PoolWindow::Kind::MeanWithPadding
                                                                               : PoolWindow::Kind::Mean;

  if (node.type == "MaxPool" || node.type == "AveragePool") {
    const std::vector<WindowAxis> axes = read_windows(call, call.required_list("kernel_shape"), call.flag("ceil_mode"));
    int operand = in_shape(input, shape, node.name);
    // Pooling along the rows comes first, since it shortens the lines that the other must store.
    for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis)
      operand = add_pool(node.name, operand,
                         {window.kind, axis != axes.rbegin(), axis->as_layer_axis(), static_cast<int>(axis->outputs)});
    return operand;
  }
  if (node.type.rfind("Reduce", 0) == 0) {
    const std::vector<size_t> axes = resolve_axes(call.list("axes", 1).value_or(Dimensions()), input.rank());
    if (axes.size() + 2 != input.rank() || *std::min_element(axes.begin(), axes.end()) < 2) return std::nullopt;
  }
  if (result.count() != images_ * shape.channels) return std::nullopt;
  const auto pixels = static_cast<int>(shape.pixels());
  window.axis = {pixels, pixels};
  return add_pool(node.name, in_shape(input, {shape.channels, 1, pixels}, node.name), window);
}

std::vector<Operation> PipelineTracer::finish(const std::optional<Value>& output) && {
  if (!refused_.empty()) refuse_for_a_pipeline(refused_);
  if (builder_.layers().empty() || !output || !is_streamed(*output))
    throw Error(
        "its output comes from no convolution, Gemm or MatMul, so there is no pipeline to build; give a network that "
        "has one");
  if (by_source_.at(output->source) + 1 == static_cast<int>(operations_.size())) return std::move(operations_);
  throw Error(detail::quote(operations_.back().name) + ": the output does not depend on it; remove it");
}

}  // namespace minfilt::workbench::graph
