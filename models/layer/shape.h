#pragma once

#include <cstdint>

namespace minfilt {

constexpr int kMaxChannels = 1 << 20;
constexpr int kMaxLayerSide = 1 << 24;                 ///< It also limits a padding and a dilated kernel.
constexpr int64_t kMaxLayerValues = int64_t{1} << 28;  ///< It limits the padded input, the output and the weights.

/// One direction of a convolution layer. Output j reads the samples j * stride + tap * dilation - padding_before.
struct LayerAxis {
  int size = 1;  ///< The input's size, without padding.
  int taps = 1;
  int stride = 1;
  int dilation = 1;
  int padding_before = 0;
  int padding_after = 0;

  int padded_size() const { return padding_before + size + padding_after; }
  int outputs() const { return (padded_size() - (taps - 1) * dilation - 1) / stride + 1; }
};

/// A convolution layer as ONNX defines it. Inputs and outputs are laid out by channel, row and column; weights by
/// output channel, input channel of its group, row and column.
struct LayerShape {
  int input_channels = 1;
  int output_channels = 1;
  int groups = 1;
  int dimensions = 2;  ///< If this is 1, `down` keeps its defaults.
  LayerAxis down;
  LayerAxis across;

  int inputs_of_a_group() const { return input_channels / groups; }
  int outputs_of_a_group() const { return output_channels / groups; }
  int kernel_size() const { return down.taps * across.taps; }
  int64_t positions() const { return int64_t{down.outputs()} * across.outputs(); }

  int64_t input_count() const { return int64_t{input_channels} * down.size * across.size; }
  int64_t output_count() const { return output_channels * positions(); }
  int64_t weight_count() const { return int64_t{output_channels} * inputs_of_a_group() * kernel_size(); }
};

/// Throws Error if the shape contradicts itself or passes a limit. Call it before the member functions.
void check_shape(const LayerShape& shape);

}  // namespace minfilt
