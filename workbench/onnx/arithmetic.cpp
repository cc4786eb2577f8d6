#include <fmt/format.h>

#include <cmath>
#include <functional>

#include "workbench/onnx/elementary.h"
#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/operators.h"
#include "workbench/onnx/scalars.h"

namespace minfilt::workbench::graph {
namespace {

double greater_of(double left, double right) {
  return left > right || std::isnan(left) ? left : right;
}
double lesser_of(double left, double right) {
  return left < right || std::isnan(left) ? left : right;
}

/// A double would lose just the bits that an int32 keeps.
double low_half_of_product(double left, double right) {
  return static_cast<uint32_t>(to_int64(left)) * static_cast<uint32_t>(to_int64(right));
}

double whole_quotient(double left, double right) {
  if (right == 0) throw Error("it divides an integer by zero");
  return (left - std::fmod(left, right)) / right;
}

/// Before opset 7, `axis` said where the second input's axes begin among the first's.
Value aligned(Call& call, const Value& right) {
  if (call.opset >= 7) return right;
  const auto rank = static_cast<int64_t>(call.input(0).rank());
  const int64_t spare = rank - static_cast<int64_t>(right.rank());
  const int64_t axis = call.integer("axis", spare);
  if (!call.flag("broadcast") || right.count() == 1) return right;
  const auto first = static_cast<int64_t>(resolve_axis(axis, rank));
  if (first > spare) {
    throw Error(fmt::format("{} does not fit into {} from axis {} on; export the model again", to_string(right.shape),
                            to_string(call.input(0).shape), axis));
  }
  Dimensions shape = right.shape;
  shape.resize(rank - first, 1);
  return right.reshaped(shape);
}

Value on_both(Call& call, Value (*operation)(Builder&, const Value&, const Value&)) {
  return wrap_integers(call.builder, operation(call.builder, call.input(0), aligned(call, call.matching_input(1))));
}

Value multiply_any(Builder& builder, const Value& left, const Value& right) {
  const bool wraps = left.type.is_integer() && left.type.bytes <= 4;
  return wraps ? combine(builder, on_rows<low_half_of_product>, left, right) : multiply(builder, left, right);
}

Value divide_any(Builder& builder, const Value& left, const Value& right) {
  return left.type.is_integer() ? combine(builder, on_rows<whole_quotient>, left, right) : divide(builder, left, right);
}

Value power(Call& call) {
  return wrap_integers(call.builder,
                       combine(call.builder, on_rows<elementary::pow>, call.input(0), aligned(call, call.input(1))));
}

Value extreme_of_all(Call& call, RowFunction function) {
  Value result = call.input(0);
  for (size_t i = 1; i < call.input_count(); ++i)
    result = combine(call.builder, function, result, call.matching_input(i));
  return result;
}

Value sum_of_all(Call& call) {
  Value result = call.float_input(0);
  for (size_t i = 1; i < call.input_count(); ++i) result = add(call.builder, result, call.matching_input(i));
  return result;
}

Value mean_of_all(Call& call) {
  const Value sum = sum_of_all(call);
  return divide(call.builder, sum, call.builder.scalar(static_cast<double>(call.input_count())));
}

/// Truth values are 0 and 1, so their product is their And, and their sum their Or.
template <class Relation>
double truth_of(double left, double right) {
  return static_cast<double>(Relation()(left, right)) != 0 ? 1 : 0;
}

template <class Relation>
Value relate(Call& call) {
  Value result =
      combine(call.builder, on_rows<truth_of<Relation>>, call.input(0), aligned(call, call.matching_input(1)));
  result.type = kBool;
  return result;
}

Value logical_not(Call& call) {
  return apply_curve(
      call.builder, [](double x, double, double) { return x == 0 ? 1.0 : 0.0; }, call.input(0));
}

Value where(Call& call) {
  Builder& builder = call.builder;
  if (call.input(1).type != call.input(2).type) throw Error("its two choices differ in type; export the model again");
  const Dimensions shape =
      broadcast_shape(call.input(0).shape, broadcast_shape(call.input(1).shape, call.input(2).shape));
  const std::vector<Value> operands{expand(builder, call.input(0), shape), expand(builder, call.input(1), shape),
                                    expand(builder, call.input(2), shape)};
  return builder.step(operands, shape, call.input(1).type,
                      [count = operands[0].count()](const double* const* in, double* out) {
                        for (int64_t i = 0; i < count; ++i) out[i] = in[0][i] != 0 ? in[1][i] : in[2][i];
                      });
}

Value cast_node(Call& call) {
  // Both concern only floats of 8 bits.
  call.ignore("saturate");
  call.ignore("round_mode");
  const int64_t code = call.integer("to");
  const std::optional<ElementType> type = element_type(code);
  if (!type) throw Error(fmt::format("element type number {} is not supported; cast to a float or an integer", code));
  return *type == call.input(0).type ? call.input(0) : cast(call.builder, call.input(0), *type);
}

}  // namespace

std::vector<Operator> arithmetic_operators() {
  return {
      {"Add", 2, 2, [](Call& call) { return on_both(call, add); }},
      {"Sub", 2, 2, [](Call& call) { return on_both(call, subtract); }},
      {"Mul", 2, 2, [](Call& call) { return on_both(call, multiply_any); }},
      {"Div", 2, 2, [](Call& call) { return on_both(call, divide_any); }},
      {"Pow", 2, 2, power},
      {"Sum", 1, kAnyNumber, sum_of_all},
      {"Mean", 1, kAnyNumber, mean_of_all},
      {"Max", 1, kAnyNumber, [](Call& call) { return extreme_of_all(call, on_rows<greater_of>); }},
      {"Min", 1, kAnyNumber, [](Call& call) { return extreme_of_all(call, on_rows<lesser_of>); }},
      {"Cast", 1, 1, cast_node},
      {"Equal", 2, 2, relate<std::equal_to<>>},
      {"Less", 2, 2, relate<std::less<>>},
      {"LessOrEqual", 2, 2, relate<std::less_equal<>>},
      {"Greater", 2, 2, relate<std::greater<>>},
      {"GreaterOrEqual", 2, 2, relate<std::greater_equal<>>},
      {"And", 2, 2, relate<std::multiplies<>>},
      {"Or", 2, 2, relate<std::plus<>>},
      {"Xor", 2, 2, relate<std::not_equal_to<>>},
      {"Not", 1, 1, logical_not},
      {"Where", 3, 3, where},
  };
}

}  // namespace minfilt::workbench::graph
