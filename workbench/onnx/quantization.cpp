#include <fmt/format.h>

#include <algorithm>

#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/model_scales.h"
#include "workbench/onnx/operators.h"
#include "workbench/onnx/scalars.h"
#include "workbench/onnx/window.h"

namespace minfilt::workbench::graph {
namespace {

double float_product(double left, double right) {
  return static_cast<float>(left) * static_cast<float>(right);
}
double float_quotient(double left, double right) {
  return static_cast<float>(left) / static_cast<float>(right);
}

/// A NaN becomes the lowest code.
template <int kLowest, int kHighest>
double nearest_code(double steps, double zero_point) {
  const double code = round_small(steps) + zero_point;
  const double raised = code > kLowest ? code : kLowest;
  return raised < kHighest ? raised : kHighest;
}

Value to_codes(Builder& builder, const Value& steps, const Value& zero_point) {
  const ElementType type = zero_point.type;
  if ((type.kind != 'i' && type.kind != 'u') || type.bytes > 2)
    throw Error("it quantises to " + to_string(type) + "; use integers of 8 or 16 bits");
  const RowFunction narrow = type.kind == 'i' ? on_rows<nearest_code<-128, 127>> : on_rows<nearest_code<0, 255>>;
  const RowFunction wide = type.kind == 'i' ? on_rows<nearest_code<-32768, 32767>> : on_rows<nearest_code<0, 65535>>;
  Value codes = combine(builder, type.bytes == 1 ? narrow : wide, steps, zero_point);
  codes.type = type;
  return codes;
}

Value quantize(Builder& builder, const Value& input, const Value& scale, const Value& zero_point) {
  return to_codes(builder, combine(builder, on_rows<float_quotient>, input, scale), zero_point);
}

int64_t quantization_axis(Call& call) {
  if (call.integer("block_size", 0) != 0) throw Error("scales by block are not supported; quantise by tensor or axis");
  return call.integer("axis", 1);
}

ElementType output_dtype(Call& call, ElementType otherwise) {
  const int64_t code = call.integer("output_dtype", 0);
  const std::optional<ElementType> type = code == 0 ? otherwise : element_type(code);
  if (!type) throw Error(fmt::format("element type number {} is not supported; use integers of 8 or 16 bits", code));
  return *type;
}

Value quantize_linear(Call& call) {
  call.ignore("saturate");  // It concerns only floats of 8 bits.
  const int64_t precision = call.integer("precision", 0);
  if (precision != 0 && element_type(precision) != kFloat32) throw Error("its 'precision' must be float32");
  const Value& input = call.input(0);
  const int64_t axis = quantization_axis(call);
  const Value zero_point = zero_point_of(call, 2, output_dtype(call, call.has(2) ? call.input(2).type : kUint8));
  const Value scale = along_axis(call.float_input(1), input, axis);
  const Value zero = along_axis(zero_point, input, axis);
  call.rounds_to = quantization_of(call.builder, input, range_of(zero.type), scale, zero);
  return quantize(call.builder, input, scale, zero);
}

Value dequantize_linear(Call& call) {
  Value result = call.input(0);
  if (!result.type.is_integer()) throw Error("its input is " + to_string(result.type) + ", and must hold integers");
  const int64_t axis = quantization_axis(call);
  const Value scale = along_axis(call.float_input(1), result, axis);
  const Value zero = call.has(2) ? along_axis(call.matching_input(2), result, axis) : call.builder.scalar(0);
  call.lies_on = quantization_of(call.builder, result, range_of(result.type), scale, zero);
  if (call.has(2)) result = subtract(call.builder, result, zero);
  result = multiply(call.builder, result, scale);
  result.type = output_dtype(call, call.input(1).type);
  if (result.type.is_integer()) throw Error("its 'output_dtype' must be a float");
  return result;
}

Value quantize_dynamically(Call& call) {
  Builder& builder = call.builder;
  const Value& input = call.float_input(0);
  const int64_t count = input.count();
  const Kernel find_scale_and_zero = [count](const double* const* in, double* out) {
    float lowest = 0;
    float highest = 0;
    for (int64_t i = 0; i < count; ++i) {
      lowest = std::min(lowest, static_cast<float>(in[0][i]));
      highest = std::max(highest, static_cast<float>(in[0][i]));
    }
    out[0] = highest == lowest ? 1 : (highest - lowest) / 255;
    out[1] = nearest_code<0, 255>(float_quotient(-lowest, out[0]), 0);
  };
  const Value both = builder.step({input}, {2}, kFloat32, find_scale_and_zero, count);
  const Value scale = slice(builder, both, 0, 0, 1).reshaped({});
  const Value zero_point{{}, kUint8, slice(builder, both, 0, 1, 1).source};
  call.later_outputs = {scale, zero_point};
  return quantize(builder, input, scale, zero_point);
}

/// Takes the zero point off an input, which its scale and that zero point follow.
Value centred(Call& call, size_t index) {
  const Value& codes = call.byte_input(index);
  return subtract(call.builder, codes, call.has(index + 2) ? call.single_input(index + 2) : call.builder.scalar(0));
}

Value output_zero_point(Call& call, size_t index) {
  return zero_point_of(call, index, call.input(0).type).reshaped({});
}

Value quantized_pair(Call& call, Value (*operation)(Builder&, const Value&, const Value&)) {
  const auto real = [&call](size_t index) {
    return multiply(call.builder, centred(call, index), call.single_input(index + 1));
  };
  const Value left = real(0);
  const Value result = operation(call.builder, left, real(3));
  return quantize(call.builder, result, call.single_input(6), output_zero_point(call, 7));
}

Value quantized_global_average(Call& call) {
  Builder& builder = call.builder;
  const size_t rank = call.input_of_rank(0, 3).rank();
  const size_t first = call.flag("channels_last") ? 1 : 2;
  const Value sums = reduce_axes(builder, centred(call, 0), first, first + rank - 2, Pooling::Sum);
  const Value count = builder.scalar(static_cast<double>(call.input(0).count_between(first, first + rank - 2)));
  const Value divisor = combine(builder, on_rows<float_product>, call.single_input(3), count);
  return requantize(builder, sums, combine(builder, on_rows<float_quotient>, call.single_input(1), divisor),
                    output_zero_point(call, 4));
}

}  // namespace

Value zero_point_of(Call& call, size_t index, ElementType type) {
  if (!call.has(index)) return call.builder.literal({}, type, {0});
  if (call.input(index).type == type) return call.input(index);
  throw Error(fmt::format("its zero point {} is {}, and must be {} like its tensor",
                          detail::quote(call.node.inputs[index]), to_string(call.input(index).type), to_string(type)));
}

Value requantizing_factor(Builder& builder, const Value& left_scale, const Value& right_scale,
                          const Value& output_scale) {
  const Value sum_scale = combine(builder, on_rows<float_product>, left_scale, right_scale);
  return combine(builder, on_rows<float_quotient>, sum_scale, output_scale);
}

Value requantize(Builder& builder, const Value& sums, const Value& factor, const Value& zero_point) {
  return to_codes(builder, combine(builder, on_rows<float_product>, sums, factor), zero_point);
}

std::vector<Operator> quantization_operators() {
  return {{"QuantizeLinear", 2, 3, quantize_linear},
          {"DequantizeLinear", 2, 3, dequantize_linear},
          {"DynamicQuantizeLinear", 1, 1, quantize_dynamically},
          {"runtime:QuantizeLinear", 2, 3, quantize_linear},
          {"runtime:DequantizeLinear", 2, 3, dequantize_linear},
          {"runtime:QLinearAdd", 7, 8, [](Call& call) { return quantized_pair(call, add); }},
          {"runtime:QLinearMul", 7, 8, [](Call& call) { return quantized_pair(call, multiply); }},
          {"runtime:QLinearGlobalAveragePool", 5, 5, quantized_global_average}};
}

}  // namespace minfilt::workbench::graph
