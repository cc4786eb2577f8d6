#include <fmt/format.h>

#include <algorithm>

#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/operators.h"
#include "workbench/onnx/scalars.h"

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
  return quantize(call.builder, input, along_axis(call.float_input(1), input, axis),
                  along_axis(zero_point, input, axis));
}

Value dequantize_linear(Call& call) {
  Value result = call.input(0);
  if (!result.type.is_integer()) throw Error("its input is " + to_string(result.type) + ", and must hold integers");
  const int64_t axis = quantization_axis(call);
  if (call.has(2)) result = subtract(call.builder, result, along_axis(call.matching_input(2), result, axis));
  result = multiply(call.builder, result, along_axis(call.float_input(1), result, axis));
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

}  // namespace

Value zero_point_of(Call& call, size_t index, ElementType type) {
  if (!call.has(index)) return call.builder.literal({}, type, {0});
  if (call.input(index).type == type) return call.input(index);
  throw Error(fmt::format("its zero point {} is {}, and must be {} like its tensor",
                          detail::quote(call.node.inputs[index]), to_string(call.input(index).type), to_string(type)));
}

Value requantize(Builder& builder, const Value& sums, const Value& left_scale, const Value& right_scale,
                 const Value& output_scale, const Value& zero_point) {
  const Value sum_scale = combine(builder, on_rows<float_product>, left_scale, right_scale);
  const Value factor = combine(builder, on_rows<float_quotient>, sum_scale, output_scale);
  return to_codes(builder, combine(builder, on_rows<float_product>, sums, factor), zero_point);
}

std::vector<Operator> quantization_operators() {
  return {{"QuantizeLinear", 2, 3, quantize_linear},
          {"DequantizeLinear", 2, 3, dequantize_linear},
          {"DynamicQuantizeLinear", 1, 1, quantize_dynamically}};
}

}  // namespace minfilt::workbench::graph
