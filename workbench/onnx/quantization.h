#pragma once

#include "workbench/onnx/call.h"

namespace minfilt::workbench::graph {

/// Returns input number `index`, which must have its tensor's `type`, or zero if it is left out.
Value zero_point_of(Call& call, size_t index, ElementType type);

/// Turns integer sums into the zero point's type, in float32 and in ONNX Runtime's order. All inputs must broadcast.
Value requantize(Builder& builder, const Value& sums, const Value& left_scale, const Value& right_scale,
                 const Value& output_scale, const Value& zero_point);

}  // namespace minfilt::workbench::graph
