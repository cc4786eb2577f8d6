#include <fmt/format.h>

#include <algorithm>

#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/operators.h"

namespace minfilt::workbench::graph {
namespace {

Value reshape(Call& call) {
  const Value& input = call.input(0);
  const bool keeps_zeros = call.flag("allowzero");
  Dimensions shape = call.required_list("shape", 1);
  for (size_t axis = 0; axis < std::min(shape.size(), input.rank()); ++axis) {
    if (shape[axis] == 0 && !keeps_zeros) shape[axis] = input.shape[axis];
  }
  const auto open = std::find(shape.begin(), shape.end(), -1);
  if (open == shape.end()) return input.reshaped(shape);
  *open = 1;
  const int64_t rest = call.builder.checked_count(shape);
  if (rest == 0 || input.count() % rest != 0) {
    *open = -1;
    throw Error(fmt::format("a tensor of {} cannot take the shape {}; check the size of the model's input",
                            to_string(input.shape), to_string(shape)));
  }
  *open = input.count() / rest;
  return input.reshaped(shape);
}

Value flatten(Call& call) {
  const Value& input = call.input(0);
  const int64_t axis = call.integer("axis", 1);
  const size_t cut = axis == static_cast<int64_t>(input.rank()) ? input.rank() : resolve_axis(axis, input.rank());
  return input.reshaped({input.count_between(0, cut), input.count_between(cut, input.rank())});
}

Value squeeze(Call& call) {
  const Value& input = call.input(0);
  const std::vector<size_t> axes = resolve_axes(call.list("axes", 1).value_or(Dimensions()), input.rank());
  Dimensions shape;
  for (size_t axis = 0; axis < input.rank(); ++axis) {
    const bool goes = axes.empty() ? input.shape[axis] == 1 : std::count(axes.begin(), axes.end(), axis) > 0;
    if (goes && input.shape[axis] != 1)
      throw Error(fmt::format("axis {} of {} cannot go, since its size is not 1", axis, to_string(input.shape)));
    if (!goes) shape.push_back(input.shape[axis]);
  }
  return input.reshaped(shape);
}

Value unsqueeze(Call& call) {
  const Value& input = call.input(0);
  const Dimensions axes = call.required_list("axes", 1);
  Dimensions shape(input.rank() + axes.size(), -1);
  for (const size_t axis : resolve_axes(axes, shape.size())) shape[axis] = 1;
  size_t next = 0;
  for (int64_t& size : shape) {
    if (size < 0) size = input.shape[next++];
  }
  return input.reshaped(shape);
}

Value transpose_node(Call& call) {
  const Value& input = call.input(0);
  const Dimensions in_order = first_axes(input.rank());
  const Dimensions order = call.list("perm").value_or(Dimensions(in_order.rbegin(), in_order.rend()));
  if (order.size() != input.rank())
    throw Error(fmt::format("'perm' names {} axes, and its input is {}", order.size(), to_string(input.shape)));
  return transpose(call.builder, input, resolve_axes(order, input.rank()));
}

Value expand_node(Call& call) {
  const Dimensions shape = call.required_list("shape", 1);
  call.builder.checked_count(shape);
  return expand(call.builder, call.input(0), broadcast_shape(call.input(0).shape, shape));
}

Value dropout(Call& call) {
  for (const char* name : {"is_test", "ratio", "seed"}) call.ignore(name);
  if (call.has(2) && call.builder.values_of(call.single_input(2))[0] != 0)
    throw Error("it is in training mode; export the model for inference");
  const Value& input = call.input(0);
  const ElementType mask_type = call.opset < 10 ? input.type : ElementType{'b', 1};
  if (call.node.outputs.size() > 1)
    call.later_outputs.push_back(expand(call.builder, call.builder.literal({}, mask_type, {1}), input.shape));
  return input;
}

}  // namespace

std::vector<Operator> reshaping_operators() {
  return {
      {"Identity", 1, 1, [](Call& call) { return call.input(0); }},
      {"Dropout", 1, 3, dropout, {2}},
      {"Reshape", 1, 2, reshape, {1}},
      {"Flatten", 1, 1, flatten},
      {"Squeeze", 1, 2, squeeze, {1}},
      {"Unsqueeze", 1, 2, unsqueeze, {1}},
      {"Transpose", 1, 1, transpose_node},
      {"Expand", 2, 2, expand_node, {1}},
  };
}

}  // namespace minfilt::workbench::graph
