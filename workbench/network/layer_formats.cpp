#include "workbench/network/layer_formats.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "tb/io/range_statistics.h"

namespace minfilt::workbench {
namespace {

constexpr int kMostFraction = 100;  ///< So that a product's binary point is within the limit, too.
constexpr int kWidestBias = 60;

Number number_of(double value) {
  Number number;
  const NumberStatus status = assign_double(value, number);
  if (status == NumberStatus::Ok) return number;
  throw Error(fmt::format("it is given the value {}, which no format holds; check the input and its scale", value));
}

RangeStatistics statistics_of(const fast::Extremes& seen) {
  RangeStatistics statistics;
  statistics.add(number_of(seen.lowest));
  statistics.add(number_of(seen.highest));
  return statistics;
}

/// The fewest bits, up to `widest`, that hold what was seen at this binary point.
Format narrowest_format(const fast::Extremes& seen, int fraction, bool is_signed, int widest, Modes modes) {
  const RangeStatistics statistics = statistics_of(seen);
  for (Format format{1, fraction, is_signed}; format.width < widest; ++format.width) {
    if (!statistics.overflows(format, modes)) return format;
  }
  return fitted_format(seen, {widest, fraction, is_signed}, modes);
}

/// Of the samples or of the weights.
struct Operands {
  const char* option;
  std::optional<FormatSpec> stated;
  std::optional<ValueRange> integers;
  std::optional<fast::Extremes> seen;
  bool may_be_unsigned;

  Modes modes() const { return stated ? stated->modes_or(kReadingModes) : kReadingModes; }

  Format format() const {
    const FormatSpec::Kind kind = stated ? stated->kind : FormatSpec::Kind::Exact;
    if (kind == FormatSpec::Kind::Fixed) return stated->format;
    const int width = kind == FormatSpec::Kind::Width ? stated->format.width : kRealValuedBits;
    const bool needs_sign = modes().overflow == Overflow::WrapSm;
    if (integers) {
      const fast::Extremes all{std::min(integers->lowest, 0.0), std::max(integers->highest, 0.0)};
      const Format exact = narrowest_format(all, 0, needs_sign || all.lowest < 0, kMaxSampleBits, modes());
      if (kind == FormatSpec::Kind::Exact) return exact;
      return fitted_format(exact.width > width ? seen.value_or(all) : all, {width, 0, exact.is_signed}, modes());
    }
    if (stated && kind == FormatSpec::Kind::Exact)
      throw Error(fmt::format("it computes with real values, so {} cannot be exact; give a width, such as 24", option));
    if (!seen) return {width, width - 1, true};
    return fitted_format(*seen, {width, kMostFraction, needs_sign || !may_be_unsigned || seen->lowest < 0}, modes());
  }
};

/// Unless it is stated, it has the sums' binary point and loses nothing above it.
Format bias_format(const Convolution& convolution, const FormatSpec& spec, const Design& tile, int sum_fraction,
                   Modes modes) {
  if (spec.kind == FormatSpec::Kind::Fixed) return spec.format;
  const int exact_fraction = tile.input.fraction + tile.weight.fraction;
  const int fraction = std::clamp(std::min(exact_fraction, sum_fraction), -kMaxFraction, kMaxFraction);
  const bool has_width = spec.kind == FormatSpec::Kind::Width;
  if (convolution.bias.empty()) {
    const int product_bits = tile.input.width + tile.weight.width - (exact_fraction - fraction);
    return {has_width ? spec.format.width : std::clamp(product_bits, 2, kWidestBias), fraction, true};
  }
  const fast::Extremes seen = extremes_of(convolution.bias.data(), convolution.bias.size());
  return has_width ? fitted_format(seen, {spec.format.width, fraction, true}, modes)
                   : narrowest_format(seen, fraction, true, kWidestBias, modes);
}

}  // namespace

Format fitted_format(const fast::Extremes& seen, const Format& limits, Modes modes) {
  const int most_fraction = std::clamp(limits.fraction, -kMaxFraction, kMaxFraction);
  if (const std::optional<Format> format =
          statistics_of(seen).placed(limits.width, limits.is_signed, most_fraction, modes))
    return *format;
  throw Error(
      fmt::format("no binary point lets {} bits hold values from {:g} to {:g}; give more bits, or a full format",
                  limits.width, seen.lowest, seen.highest));
}

void quantize_layer(const Convolution& convolution, const LayerRequest& request,
                    const std::optional<fast::Extremes>& samples, FittedLayer& fitted) {
  const std::vector<double>& values = convolution.weights;
  const Operands input{"--input-format", request.job.input.format, convolution.integer_samples, samples, true};
  Operands weight{"--weight-format", request.job.weights.format, convolution.integer_weights, std::nullopt, false};
  if (!values.empty()) weight.seen = extremes_of(values.data(), values.size());
  Design& tile = fitted.design.tile;
  tile.input = input.format();
  tile.weight = weight.format();
  fitted.input_modes = input.modes();
  fitted.weight_modes = weight.modes();
  fitted.weight_overflows =
      TensorQuantizer(tile.weight, weight.modes())(values.data(), values.size(), fitted.weights.kernels);
}

void quantize_bias(int sum_fraction, FittedLayer& fitted) {
  const std::vector<double>& values = fitted.convolution->bias;
  const FormatSpec& stated = fitted.stated_bias;
  const Modes modes = stated.modes_or(kReadingModes);
  if (stated.kind != FormatSpec::Kind::Exact) detail::check_named_format("bias", stated.format, modes, kWidestBias);
  const Format& format =
      fitted.design.bias.emplace(bias_format(*fitted.convolution, stated, fitted.design.tile, sum_fraction, modes));
  fitted.bias_overflows = TensorQuantizer(format, modes)(values.data(), values.size(), fitted.weights.bias);
}

uint64_t TensorQuantizer::operator()(const double* values, size_t count, std::vector<int64_t>& codes) const {
  codes.resize(count);
  std::array<double, 256> residuals;
  uint64_t overflows = 0;
  for (size_t done = 0; done < count;) {
    const size_t wanted = std::min(count - done, residuals.size());
    const size_t taken = quantize_({values + done, wanted}, &codes[done], residuals.data());
    done += taken;
    if (taken == wanted) continue;
    const Quantized awkward = quantize_(number_of(values[done]));
    codes[done++] = awkward.code;
    overflows += awkward.overflowed ? 1 : 0;
  }
  return overflows;
}

fast::Extremes extremes_of(const double* values, size_t count) {
  fast::Extremes seen;
  for (size_t i = 0; i < count; ++i) {
    if (!(std::abs(values[i]) < kLargestMagnitude)) number_of(values[i]);
    seen.include({values[i], values[i]});
  }
  return seen;
}

}  // namespace minfilt::workbench
