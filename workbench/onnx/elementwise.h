#pragma once

#include "workbench/onnx/builder.h"

// Most operators are made of these steps, which move or compute each value on its own.
namespace minfilt::workbench::graph {

/// A run of values. The steps are 1, or else 0 for an operand that has one value for the whole run.
struct PairedRow {
  const double* left;
  const double* right;
  int64_t left_step;
  int64_t right_step;
  int64_t count;
};

using RowFunction = void (*)(const PairedRow& row, double* output);

/// It has three loops, so that the compiler can vectorise each.
template <double (*kFunction)(double, double)>
void on_rows(const PairedRow& row, double* output) {
  const auto [left, right, left_step, right_step, count] = row;
  if (left_step == right_step) {
    for (int64_t i = 0; i < count; ++i) output[i] = kFunction(left[i], right[i]);
  } else if (right_step == 0) {
    const double fixed = *right;
    for (int64_t i = 0; i < count; ++i) output[i] = kFunction(left[i], fixed);
  } else {
    const double fixed = *left;
    for (int64_t i = 0; i < count; ++i) output[i] = kFunction(fixed, right[i]);
  }
}

/// Broadcasts two shapes by NumPy's rules. Throws Error.
Dimensions broadcast_shape(const Dimensions& left, const Dimensions& right);

/// Applies `function` with broadcasting. The result has the type of `left`, though nothing rounds or wraps it.
Value combine(Builder& builder, RowFunction function, const Value& left, const Value& right);

Value add(Builder& builder, const Value& left, const Value& right);
Value subtract(Builder& builder, const Value& left, const Value& right);
Value multiply(Builder& builder, const Value& left, const Value& right);
Value divide(Builder& builder, const Value& left, const Value& right);

/// A function of a value and of up to two of its operator's attributes.
using Curve = double (*)(double x, double alpha, double beta);
Value apply_curve(Builder& builder, Curve curve, const Value& input, double alpha = 0, double beta = 0);

/// Applies convert() to each value.
Value cast(Builder& builder, const Value& input, ElementType type);

/// Brings a result of integer arithmetic back into its type. Floats stay as they are.
Value wrap_integers(Builder& builder, const Value& input);

/// Returns the distance between neighbours along each axis.
Dimensions strides_of(const Dimensions& shape);

/// Copies values, starting at the input's value number `first` and moving by `strides`.
Value strided_copy(Builder& builder, const Value& input, const Dimensions& shape, int64_t first,
                   const Dimensions& strides);

/// Throws Error unless the input broadcasts to exactly this shape.
Value expand(Builder& builder, const Value& input, const Dimensions& shape);

Value transpose(Builder& builder, const Value& input, const std::vector<size_t>& order);

/// Selects `count` entries along one axis.
Value slice(Builder& builder, const Value& input, size_t axis, int64_t first, int64_t count, int64_t step = 1);

/// Shapes one value, or one for each entry of `target` along `axis`, to broadcast against `target`. Throws Error.
Value along_axis(const Value& list, const Value& target, int64_t axis);

}  // namespace minfilt::workbench::graph
