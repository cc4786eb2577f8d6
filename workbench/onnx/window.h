#pragma once

#include "workbench/onnx/call.h"

namespace minfilt::workbench::graph {

/// How a kernel slides along one axis. Output j reads the entries j * stride + tap * dilation - before.
struct Window {
  int64_t size = 1;  ///< Of the input.
  int64_t taps = 1;
  int64_t stride = 1;
  int64_t dilation = 1;
  int64_t before = 0;
  int64_t after = 0;
  int64_t outputs = 1;

  int64_t extent() const { return (taps - 1) * dilation + 1; }
};

/// One for each axis behind the channels of the call's first input, from its strides, dilations, pads and auto_pad.
/// No number in them but `outputs` passes kMaxLayerSide. Throws Error.
std::vector<Window> read_windows(Call& call, const Dimensions& kernel, bool rounds_up);

enum class Pooling {
  Max,
  Sum,
  Mean,
  MeanWithPadding,  ///< Which counts as zeros.
};

/// Pools along one axis. Several axes are pooled one after another, which also takes less work.
Value pool_axis(Builder& builder, const Value& input, size_t axis, const Window& window, Pooling pooling);

/// Pools all of the axes from `first` up to, but without, `last`, and leaves each with a size of 1.
Value reduce_axes(Builder& builder, const Value& input, size_t first, size_t last, Pooling pooling);

}  // namespace minfilt::workbench::graph
