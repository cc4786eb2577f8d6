#include <fmt/format.h>

#include "models/fast/weighted_sum.h"
#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/operators.h"
#include "workbench/onnx/scalars.h"

namespace minfilt::workbench::graph {
namespace {

/// Multiplies as NumPy's matmul does.
Value matrix_product(Builder& builder, Value left, Value right) {
  const bool has_rows = left.rank() > 1;
  const bool has_columns = right.rank() > 1;
  if (left.rank() == 0 || right.rank() == 0 || left.shape.back() != right.shape[right.rank() - (has_columns ? 2 : 1)]) {
    throw Error(fmt::format("{} cannot be multiplied by {}; check the size of the model's input", to_string(left.shape),
                            to_string(right.shape)));
  }
  const int64_t depth = left.shape.back();
  if (!has_rows) left = left.reshaped({1, depth});
  if (!has_columns) right = right.reshaped({depth, 1});
  const int64_t rows = left.shape[left.rank() - 2];
  const int64_t columns = right.shape.back();

  Dimensions shape =
      broadcast_shape({left.shape.begin(), left.shape.end() - 2}, {right.shape.begin(), right.shape.end() - 2});
  const int64_t matrices = builder.checked_count(shape);
  if (!builder.is_constant(left) || !builder.is_constant(right)) {
    builder.note_products(
        builder.is_constant(left) ? left : right,
        static_cast<double>(matrices) * static_cast<double>(rows * depth) * static_cast<double>(columns));
  }
  const auto stacked = [&](const Value& matrix) {
    Dimensions full = shape;
    full.insert(full.end(), matrix.shape.end() - 2, matrix.shape.end());
    return expand(builder, matrix, full);
  };
  left = stacked(left);
  const bool shares_right = right.count_between(0, right.rank() - 2) == 1;
  if (!shares_right) right = stacked(right);
  if (has_rows) shape.push_back(rows);
  if (has_columns) shape.push_back(columns);

  builder.reserve_table(depth);
  std::vector<size_t> offsets(depth);
  for (int64_t i = 0; i < depth; ++i) offsets[i] = i * columns;
  const int64_t right_step = shares_right ? 0 : depth * columns;
  Kernel kernel = [=, offsets = std::move(offsets)](const double* const* in, double* out) {
    // What a row writes past its end, the next one replaces.
    for (int64_t row = 0; row < matrices * rows; ++row) {
      fast::weighted_sum({in[1] + row / rows * right_step, offsets.data(), in[0] + row * depth, offsets.size()},
                         columns, out + row * columns);
    }
  };
  return builder.step({left, right}, shape, left.type, std::move(kernel), depth);
}

Value scaled(Builder& builder, const Value& input, double factor) {
  return factor == 1 ? input : multiply(builder, input, builder.scalar(factor));
}

Value gemm_matrix(Call& call, size_t index, const std::string& transposing) {
  const Value& matrix = call.node.type == "QGemm" ? call.byte_input(index) : call.matching_input(index);
  if (matrix.rank() != 2) {
    throw Error(fmt::format("its input {} is {}, and must be a matrix; flatten it first",
                            detail::quote(call.node.inputs[index]), to_string(matrix.shape)));
  }
  return call.flag(transposing) ? transpose(call.builder, matrix, {1, 0}) : matrix;
}

Value gemm(Call& call) {
  Builder& builder = call.builder;
  if (call.opset < 7) call.ignore("broadcast");
  const Value left = gemm_matrix(call, 0, "transA");
  const Value right = gemm_matrix(call, 1, "transB");
  Value result = scaled(builder, matrix_product(builder, left, right), call.real("alpha", 1));
  const double beta = call.real("beta", 1);
  if (call.has(2) && beta != 0)
    result = add(builder, result, expand(builder, scaled(builder, call.matching_input(2), beta), result.shape));
  return wrap_integers(builder, result);
}

Value mat_mul(Call& call) {
  return wrap_integers(call.builder, matrix_product(call.builder, call.input(0), call.matching_input(1)));
}

/// Shapes a scale or zero point for the left matrix's rows (axis -2), or for the right one's columns (-1).
Value for_lines(const Value& parameter, const Value& matrix, int64_t axis) {
  if (parameter.count() == 1) return parameter.reshaped({});
  if (matrix.rank() > 1 && parameter.rank() == 1) return along_axis(parameter, matrix, axis);
  if (parameter.rank() > 1 && broadcast_shape(parameter.shape, matrix.shape) == matrix.shape &&
      parameter.shape[parameter.rank() - (axis == -2 ? 1 : 2)] == 1)
    return parameter;
  throw Error(fmt::format("a scale or zero point of {} does not fit a matrix of {}", to_string(parameter.shape),
                          to_string(matrix.shape)));
}

Value centred_matrix(Call& call, const Value& matrix, size_t zero_point, int64_t axis) {
  const Value offset = for_lines(zero_point_of(call, zero_point, matrix.type), matrix, axis);
  return {matrix.shape, kInt32, subtract(call.builder, matrix, offset).source};
}

Value mat_mul_integer(Call& call) {
  const Value left = centred_matrix(call, call.byte_input(0), 2, -2);
  return wrap_integers(call.builder,
                       matrix_product(call.builder, left, centred_matrix(call, call.byte_input(1), 3, -1)));
}

Value quantized_mat_mul(Call& call) {
  const Value left = centred_matrix(call, call.byte_input(0), 2, -2);
  const Value right = centred_matrix(call, call.byte_input(3), 5, -1);
  const Value sums = matrix_product(call.builder, left, right);
  const Value factor = requantizing_factor(call.builder, for_lines(call.float_input(1), left, -2),
                                           for_lines(call.float_input(4), right, -1), call.single_input(6));
  return requantize(call.builder, sums, factor, call.single_input(7)).reshaped(sums.shape);
}

/// Without a scale for its output, it gives floats.
Value quantized_gemm(Call& call) {
  Builder& builder = call.builder;
  const Value left = centred_matrix(call, gemm_matrix(call, 0, "transA"), 2, -2);
  const Value right = centred_matrix(call, gemm_matrix(call, 3, "transB"), 5, -1);
  Value sums = matrix_product(builder, left, right);
  if (call.has(6)) sums = add(builder, sums, expand(builder, call.input(6), sums.shape));
  const Value factor = requantizing_factor(builder, scaled(builder, call.single_input(1), call.real("alpha", 1)),
                                           for_lines(call.float_input(4), right, -1),
                                           call.has(7) ? call.single_input(7) : builder.scalar(1));
  return call.has(7) ? requantize(builder, sums, factor, call.single_input(8)) : multiply(builder, factor, sums);
}

}  // namespace

std::vector<Operator> product_operators() {
  return {{"Gemm", 2, 3, gemm},
          {"MatMul", 2, 2, mat_mul},
          {"MatMulInteger", 2, 4, mat_mul_integer},
          {"QLinearMatMul", 8, 8, quantized_mat_mul},
          {"runtime:QGemm", 6, 9, quantized_gemm}};
}

}  // namespace minfilt::workbench::graph
