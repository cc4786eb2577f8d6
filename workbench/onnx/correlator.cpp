#include "workbench/onnx/correlator.h"

#include <algorithm>
#include <utility>

#include "models/fast/weighted_sum.h"

namespace minfilt::workbench::graph {
namespace {

constexpr int64_t kChannelsAtOnce = 8;

/// One direction of the planes: entry i of phase p is the padded sample i * stride + p.
struct PlaneAxis {
  explicit PlaneAxis(const LayerAxis& layer_axis)
      : axis(layer_axis),
        phases(std::min(axis.stride, (axis.taps - 1) * axis.dilation + 1)),
        length(axis.outputs() + (axis.taps - 1) * axis.dilation / axis.stride) {}

  /// Counts a phase's entries that lie ahead of this sample of the input.
  int64_t entries_before(int64_t sample, int64_t phase) const {
    return std::min(length, (sample + axis.padding_before - phase + axis.stride - 1) / axis.stride);
  }
  int64_t sample_at(int64_t entry, int64_t phase) const { return entry * axis.stride + phase - axis.padding_before; }

  LayerAxis axis;
  int64_t phases;
  int64_t length;
};

struct Planes {
  explicit Planes(const LayerShape& shape) : down(shape.down), across(shape.across) {}

  int64_t plane_size() const { return down.length * across.length; }
  int64_t channel_size() const { return down.phases * across.phases * plane_size(); }

  /// Counts the rows of outputs that are summed as one run, which stays in the cache for all output channels. The
  /// entries between two rows are summed in vain, so a widely dilated kernel goes row by row.
  int64_t band_rows() const {
    constexpr int64_t kBandEntries = 256;
    if (across.length > 2 * int64_t{across.axis.outputs()}) return 1;
    return std::max<int64_t>(1, kBandEntries / across.length);
  }

  void deal(const double* channel, double* planes) const {
    std::fill_n(planes, channel_size(), 0);
    for (int64_t row_phase = 0; row_phase < down.phases; ++row_phase) {
      const int64_t end_row = down.entries_before(down.axis.size, row_phase);
      for (int64_t phase = 0; phase < across.phases; ++phase, planes += plane_size()) {
        const int64_t first = across.entries_before(0, phase);
        const int64_t end = across.entries_before(across.axis.size, phase);
        for (int64_t row = down.entries_before(0, row_phase); row < end_row; ++row) {
          const double* samples = channel + down.sample_at(row, row_phase) * across.axis.size;
          double* const entries = planes + row * across.length;
          if (across.axis.stride == 1 && first < end)
            std::copy_n(samples + across.sample_at(first, 0), end - first, entries + first);
          for (int64_t i = first; across.axis.stride > 1 && i < end; ++i)
            entries[i] = samples[across.sample_at(i, phase)];
        }
      }
    }
  }

  PlaneAxis down;
  PlaneAxis across;
};

}  // namespace

Correlator::Correlator(const LayerShape& shape) {
  const Planes planes(shape);
  for (int64_t channel = 0; channel < shape.inputs_of_a_group(); ++channel) {
    for (int64_t tap = 0; tap < shape.kernel_size(); ++tap) {
      const int64_t row = tap / shape.across.taps * shape.down.dilation;
      const int64_t column = tap % shape.across.taps * shape.across.dilation;
      const int64_t plane = row % shape.down.stride * planes.across.phases + column % shape.across.stride;
      offsets_.push_back(channel * planes.channel_size() + plane * planes.plane_size() +
                         row / shape.down.stride * planes.across.length + column / shape.across.stride);
    }
  }
}

int64_t Correlator::room_for(const LayerShape& shape) {
  const Planes planes(shape);
  return shape.inputs_of_a_group() * (planes.channel_size() + kChannelsAtOnce * shape.kernel_size()) +
         kChannelsAtOnce * static_cast<int64_t>(fast::whole_row(planes.band_rows() * planes.across.length)) +
         2 * int64_t{fast::kRowQuantum};
}

void Correlator::run(const Convolution& layer, const double* image, double* outputs, double* scratch) const {
  const LayerShape& shape = layer.shape;
  const Planes planes(shape);
  const int64_t height = shape.down.outputs();
  const int64_t width = shape.across.outputs();
  const int64_t pitch = planes.across.length;
  const int64_t band_rows = planes.band_rows();
  const int64_t group_outputs = shape.outputs_of_a_group();
  double* const weights = std::exchange(scratch, scratch + kChannelsAtOnce * offsets_.size());
  double* const sums = scratch + shape.inputs_of_a_group() * planes.channel_size() + fast::kRowQuantum;
  for (int64_t group = 0; group < shape.groups; ++group) {
    for (int64_t i = 0; i < shape.inputs_of_a_group(); ++i, image += int64_t{shape.down.size} * shape.across.size)
      planes.deal(image, scratch + i * planes.channel_size());
    for (int64_t top = 0; top < height; top += band_rows) {
      const int64_t rows = std::min(band_rows, height - top);
      const auto count = static_cast<size_t>((rows - 1) * pitch + width);
      const int64_t end = (group + 1) * group_outputs;
      for (int64_t first = group * group_outputs; first < end; first += kChannelsAtOnce) {
        const int64_t channels = std::min(kChannelsAtOnce, end - first);
        layer.weights.copy_to(first, channels, weights);
        fast::weighted_sum({scratch + top * pitch, offsets_.data(), weights, offsets_.size(),
                            static_cast<size_t>(channels), offsets_.size()},
                           count, sums);
        for (int64_t channel = first; channel < first + channels; ++channel) {
          const double bias = layer.bias[channel];
          const double* const own = sums + (channel - first) * fast::whole_row(count);
          double* const band = outputs + (channel * height + top) * width;
          for (int64_t row = 0; row < rows; ++row) {
            for (int64_t i = 0; i < width; ++i) band[row * width + i] = own[row * pitch + i] + bias;
          }
        }
      }
    }
  }
}

}  // namespace minfilt::workbench::graph
