#include "workbench/network/layer_ports.h"

#include <algorithm>
#include <cmath>

#include "workbench/onnx/scalars.h"

namespace minfilt::workbench {

uint64_t LayerPorts::encode(const double* image, std::vector<int64_t>& codes) const {
  const size_t count = fitted_.design.shape.input_count();
  if (!fitted_.scales || !fitted_.scales->samples) return quantize_(image, count, codes);
  extremes_of(image, count);
  codes.resize(count);
  const double inverse = 1 / fitted_.scales->sample_step();
  for (size_t i = 0; i < count; ++i)
    codes[i] = static_cast<int64_t>(graph::round_small(image[i] * inverse)) + fitted_.design.input_zero;
  return 0;
}

uint64_t LayerPorts::decode(const Int128* codes, const Format& format, double* values) const {
  const LayerShape& shape = fitted_.design.shape;
  const std::optional<ModelScales>& scales = fitted_.scales;
  const auto zero = static_cast<double>(fitted_.design.output_zero);
  uint64_t checksum = 0;
  for (int channel = 0; channel < shape.output_channels; ++channel) {
    const double step = scales && scales->outputs ? scales->outputs->step(channel) : std::ldexp(1.0, -format.fraction);
    for (const Int128* end = codes + shape.positions(); codes != end; ++codes) {
      const auto low = static_cast<int64_t>(*codes);
      checksum += static_cast<uint64_t>(low);
      *values++ = step * ((low == *codes ? static_cast<double>(low) : static_cast<double>(*codes)) - zero);
    }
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
