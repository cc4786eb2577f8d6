#include "workbench/network/layer_ports.h"

#include <algorithm>
#include <cmath>

#include "workbench/onnx/scalars.h"

namespace minfilt::workbench {

uint64_t LayerPorts::encode(const double* image, std::vector<int32_t>& codes) const {
  const size_t count = fitted_.design.shape.input_count();
  if (codes.size() < count) codes.resize(count);
  if (!fitted_.scales || !fitted_.scales->samples) return quantize_(image, count, codes.data());
  // The model has put these on its grid already, so only a value that is no number can miss it.
  const auto zero = static_cast<double>(fitted_.design.input_zero);
  const fast::Grid grid{fitted_.scales->sample_step(), zero, Rounding::RndConv, -0x1p50, 0x1p50};
  if (fast::round_to_codes(grid, image, count, codes.data()) < count) extremes_of(image, count);
  return 0;
}

uint64_t LayerPorts::decode(const fast::Codes& codes, const Format& format, double* values) const {
  const LayerShape& shape = fitted_.design.shape;
  const std::optional<ModelScales>& scales = fitted_.scales;
  const auto zero = static_cast<double>(fitted_.design.output_zero);
  if (!scales || !scales->outputs)
    return fast::to_values(codes, shape.output_count(), std::ldexp(1.0, -format.fraction), zero, values);
  const size_t count = shape.positions();
  uint64_t checksum = 0;
  for (int channel = 0; channel < shape.output_channels; ++channel) {
    checksum += fast::to_values(codes.from(channel * count), count, scales->outputs->step(channel), zero,
                                values + channel * count);
  }
  return checksum;
}

void LayerPorts::quantize_as_the_model(double* values) const {
  const std::optional<ModelScales>& scales = fitted_.scales;
  if (!scales || !scales->outputs) return;
  const Quantization& integers = *scales->outputs;
  const double zero = integers.zeros.front();
  const auto round = [mode = integers.rounding](double steps) {
    if (mode == Rounding::Trn) return std::floor(steps);
    if (mode == Rounding::TrnZero) return std::trunc(steps);
    if (mode == Rounding::RndZero) return std::copysign(std::ceil(std::abs(steps) - 0.5), steps);
    return mode == Rounding::RndInf ? std::round(steps) : graph::round_small(steps);
  };
  for (int channel = 0; channel < fitted_.design.shape.output_channels; ++channel) {
    const double step = integers.step(channel);
    for (const double* end = values + fitted_.design.shape.positions(); values != end; ++values)
      *values = step * round(std::clamp(*values / step, integers.codes.lowest - zero, integers.codes.highest - zero));
  }
}

}  // namespace minfilt::workbench
