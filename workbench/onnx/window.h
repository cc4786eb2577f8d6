#pragma once

#include "workbench/onnx/call.h"

namespace minfilt::workbench::graph {

/// A kernel's geometry along one axis. Output j reads the entries j * stride + tap * dilation - before.
struct WindowAxis {
  int64_t size = 1;  ///< The input's size.
  int64_t taps = 1;
  int64_t stride = 1;
  int64_t dilation = 1;
  int64_t before = 0;
  int64_t after = 0;
  int64_t outputs = 1;

  LayerAxis as_layer_axis() const {
    return {static_cast<int>(size),     static_cast<int>(taps),   static_cast<int>(stride),
            static_cast<int>(dilation), static_cast<int>(before), static_cast<int>(after)};
  }

  int64_t extent() const { return (taps - 1) * dilation + 1; }
};

/// Reads the geometry of each spatial axis of the call's first input, from its strides, dilations, pads and auto_pad.
/// No member but `outputs` exceeds kMaxLayerSide. Throws Error.
std::vector<WindowAxis> read_windows(Call& call, const Dimensions& kernel, bool rounds_up);

/// Does the same for a ConvTranspose, whose input j adds to the outputs j * stride + tap * dilation - before.
std::vector<WindowAxis> read_transposed_windows(Call& call, const Dimensions& kernel);

enum class Pooling {
  Max,
  Sum,
  Mean,
  MeanWithPadding,  ///< The padding counts as zeros.
};

/// Pools along one axis. Several axes are pooled one after another, which also takes less work.
Value pool_axis(Builder& builder, const Value& input, size_t axis, const WindowAxis& window, Pooling pooling);

/// Pools the axes from `first` up to, but not including, `last`, and leaves each with a size of 1.
Value reduce_axes(Builder& builder, const Value& input, size_t first, size_t last, Pooling pooling);

}  // namespace minfilt::workbench::graph
