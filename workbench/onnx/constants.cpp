#include <algorithm>

#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/operators.h"
#include "workbench/onnx/scalars.h"

namespace minfilt::workbench::graph {
namespace {

Value literal_list(Builder& builder, ElementType type, std::vector<double> values) {
  const Dimensions shape{static_cast<int64_t>(values.size())};
  return builder.literal(shape, type, std::move(values));
}

Value literal_integers(Builder& builder, const Dimensions& integers) {
  std::vector<double> values;
  for (const int64_t integer : integers) values.push_back(static_cast<double>(integer));
  return literal_list(builder, kInt64, std::move(values));
}

Value constant_node(Call& call) {
  using Kind = Attribute::Kind;
  Builder& builder = call.builder;
  if (const Attribute* found = call.attribute("value", Kind::Tensor)) return builder.stored(found->tensor);
  if (const Attribute* found = call.attribute("value_float", Kind::Real))
    return builder.literal({}, kFloat32, found->reals);
  if (const Attribute* found = call.attribute("value_floats", Kind::Reals))
    return literal_list(builder, kFloat32, found->reals);
  if (const Attribute* found = call.attribute("value_int", Kind::Integer))
    return literal_integers(builder, found->integers).reshaped({});
  if (const Attribute* found = call.attribute("value_ints", Kind::Integers))
    return literal_integers(builder, found->integers);
  call.refuse_unknown_attributes();
  throw Error("it has no value; export the model again");
}

Value constant_of_shape(Call& call) {
  const Attribute* given = call.attribute("value", Attribute::Kind::Tensor);
  const Value filling = given != nullptr ? call.builder.stored(given->tensor) : call.builder.literal({}, kFloat32, {0});
  if (filling.count() != 1) throw Error("its attribute 'value' must hold a single value; export the model again");
  return expand(call.builder, filling.reshaped({}), call.required_list("shape", 0));
}

Value shape_node(Call& call) {
  const Dimensions& shape = call.input(0).shape;
  const auto rank = static_cast<int64_t>(shape.size());
  const auto place = [rank](int64_t axis) { return std::clamp<int64_t>(axis < 0 ? axis + rank : axis, 0, rank); };
  const int64_t start = place(call.integer("start", 0));
  const int64_t end = std::max(start, place(call.integer("end", rank)));
  return literal_integers(call.builder, {shape.begin() + start, shape.begin() + end});
}

}  // namespace

std::vector<Operator> constant_operators() {
  return {{"Constant", 0, 0, constant_node},
          {"ConstantOfShape", 1, 1, constant_of_shape, {0}},
          {"Shape", 1, 1, shape_node}};
}

}  // namespace minfilt::workbench::graph
