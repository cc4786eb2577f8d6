#include "workbench/network/model_integers.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "models/numeric/error.h"
#include "workbench/network/layer_formats.h"

namespace minfilt::workbench {
namespace {

Format format_of(double lowest, double highest) {
  return narrowest_format({std::min(lowest, 0.0), std::max(highest, 0.0)}, 0, lowest < 0, kMaxSampleBits,
                          kReadingModes);
}

/// Where a zero point only flips the top bit, the codes count from it instead. That spares the hardware an adder, and
/// a fast algorithm an offset in its operands.
Format port_format(const Quantization& integers, int64_t& zero_point) {
  const auto [lowest, highest] = integers.codes;
  const double zero = integers.zeros.front();
  const Format own = format_of(lowest, highest);
  const Format centred = format_of(lowest - zero, highest - zero);
  zero_point = centred.width <= own.width ? 0 : static_cast<int64_t>(zero);
  return zero_point == 0 ? centred : own;
}

double gain_of(const ModelScales& scales, size_t channel) {
  return scales.sample_step() * scales.weights.step(channel) / (scales.outputs ? scales.outputs->step(channel) : 1);
}

/// A pruned channel can have a step near 0, and then a bias of any number of steps. It gets a larger one.
void raise_tiny_steps(ModelScales& scales, size_t channels) {
  constexpr double kLeastShare = 0x1p-12;
  double top = 0;
  for (size_t channel = 0; channel < channels; ++channel) top = std::max(top, std::abs(gain_of(scales, channel)));
  const double least = top == 0 ? kLeastShare : top * kLeastShare;
  std::vector<double> steps;
  for (size_t channel = 0; channel < channels; ++channel) {
    const double gain_of_a_step = scales.sample_step() / (scales.outputs ? scales.outputs->step(channel) : 1);
    steps.push_back(std::abs(gain_of(scales, channel)) < least ? least / gain_of_a_step : scales.weights.step(channel));
  }
  scales.weights.steps = std::move(steps);
}

void take_weights(const Quantization& integers, FittedLayer& fitted) {
  const auto [least_zero, most_zero] = std::minmax_element(integers.zeros.begin(), integers.zeros.end());
  fitted.design.tile.weight = format_of(integers.codes.lowest - *most_zero, integers.codes.highest - *least_zero);
  const std::vector<double> values = fitted.convolution->weights.all();
  const size_t of_a_channel = values.size() / integers.steps.size();
  std::vector<int64_t> codes(values.size());
  for (size_t i = 0; i < values.size(); ++i) codes[i] = std::llround(values[i] / integers.step(i / of_a_channel));
  fitted.kernels = StoredCodes(codes);
}

/// The bias also takes back what the samples' zero point adds to every sum.
void take_bias(const ModelScales& scales, FittedLayer& fitted) {
  constexpr int kFractionOfARealBias = 8;
  const int64_t zero = fitted.design.input_zero;
  fitted.has_bias = fitted.has_bias || zero != 0;
  int fraction = 0;
  const std::vector<int64_t> codes = fitted.kernels.codes();
  auto code = codes.begin();
  for (size_t channel = 0; channel < fitted.bias.size(); ++channel) {
    double& bias = fitted.bias[channel] /= scales.sample_step() * scales.weights.step(channel);
    // The bias's own scale is a float's rounding of that product.
    if (std::abs(bias - std::round(bias)) > 1e-6 * std::abs(bias))
      fraction = std::max(kFractionOfARealBias, fitted.design.tile.input.fraction);
    for (size_t left = codes.size() / fitted.bias.size(); left > 0; --left) bias -= static_cast<double>(zero * *code++);
  }
  if (fitted.stated_bias.kind == FormatSpec::Kind::Fixed) return;
  const fast::Extremes seen = extremes_of(fitted.bias.data(), fitted.bias.size());
  const Format product{fitted.design.tile.input.width + fitted.design.tile.weight.width};
  fitted.stated_bias = {
      FormatSpec::Kind::Fixed,
      fitted.bias.empty() ? product : narrowest_format(seen, fraction, true, kWidestBias, kReadingModes),
      {},
      {}};
}

/// All channels share one shift. Gains that are short in binary, as powers of two are, take only the bits that they
/// need.
void take_gains(const ModelScales& scales, const FormatSpec& stated, FittedLayer& fitted) {
  std::vector<double> gains;
  gains.reserve(scales.weights.steps.size());
  for (size_t channel = 0; channel < scales.weights.steps.size(); ++channel) gains.push_back(gain_of(scales, channel));
  if (!scales.outputs && std::all_of(gains.begin(), gains.end(), [](double gain) { return gain == 1; })) return;
  const fast::Extremes seen = extremes_of(gains.data(), gains.size());
  constexpr int kBitsOfAFloat = 24;
  const bool is_stated = stated.kind == FormatSpec::Kind::Fixed;
  const int width = stated.kind == FormatSpec::Kind::Exact ? kBitsOfAFloat : stated.format.width;
  const Modes modes = stated.modes_or(kReadingModes);
  Format format = is_stated ? stated.format : fitted_format(seen, {width, kMaxFraction / 2, seen.lowest < 0}, modes);
  if (TensorQuantizer(format, modes)(gains.data(), gains.size(), fitted.gains) > 0) {
    throw Error(
        fmt::format("its gains reach from {:g} to {:g}, which {} cannot hold; give --gain-format more integer bits, or "
                    "a bare width",
                    seen.lowest, seen.highest, to_string(format)));
  }
  while (!is_stated && format.width > (format.is_signed ? 2 : 1) &&
         std::all_of(fitted.gains.begin(), fitted.gains.end(), [](int64_t code) { return code % 2 == 0; })) {
    for (int64_t& code : fitted.gains) code /= 2;
    --format.width;
    --format.fraction;
  }
  fitted.design.gain = format;
}

}  // namespace

void take_model_integers(const ModelScales& scales, const FormatSpec& gain, FittedLayer& fitted) {
  LayerDesign& design = fitted.design;
  ModelScales& own = fitted.scales.emplace(scales);
  raise_tiny_steps(own, design.shape.output_channels);
  if (own.samples) design.tile.input = port_format(*own.samples, design.input_zero);
  fitted.weight_overflows = 0;
  fitted.has_bare_weights = false;
  take_weights(own.weights, fitted);
  take_bias(own, fitted);
  take_gains(own, gain, fitted);
  if (own.outputs) {
    const bool is_symmetric = own.outputs->codes.lowest == -own.outputs->codes.highest;
    design.tile.output = {FormatSpec::Kind::Fixed, port_format(*own.outputs, design.output_zero), own.outputs->rounding,
                          is_symmetric ? Overflow::SatSym : Overflow::Sat};
  }
}

}  // namespace minfilt::workbench
