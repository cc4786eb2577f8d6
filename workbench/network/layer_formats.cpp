#include "workbench/network/layer_formats.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "tb/io/range_statistics.h"

namespace minfilt::workbench {
namespace {

constexpr int kMostFraction = 100;  ///< So that a product's binary point is within the limit, too.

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

/// Of the samples or of the weights.
struct Operands {
  const char* option;
  std::optional<FormatSpec> stated;
  std::optional<ValueRange> integers;
  std::optional<fast::Histogram> seen;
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
      const Format limits{width, 0, exact.is_signed};
      return exact.width > width && seen ? fitted_format(*seen, limits, modes()) : fitted_format(all, limits, modes());
    }
    if (stated && kind == FormatSpec::Kind::Exact)
      throw Error(fmt::format("it computes with real values, so {} cannot be exact; give a width, such as 24", option));
    if (!seen) return {width, width - 1, true};
    return fitted_format(*seen, {width, kMostFraction, needs_sign || !may_be_unsigned || seen->extremes.lowest < 0},
                         modes());
  }
};

/// Unless it is stated, it has the sums' binary point and loses nothing above it.
Format bias_format(const FittedLayer& fitted, int sum_fraction, Modes modes) {
  const FormatSpec& spec = fitted.stated_bias;
  const Design& tile = fitted.design.tile;
  if (spec.kind == FormatSpec::Kind::Fixed) return spec.format;
  const int exact_fraction = tile.input.fraction + tile.weight.fraction;
  const int fraction =
      std::clamp(std::min(exact_fraction, sum_fraction) + fitted.design.channel_shift, -kMaxFraction, kMaxFraction);
  const bool has_width = spec.kind == FormatSpec::Kind::Width;
  if (fitted.bias.empty()) {
    const int product_bits = tile.input.width + tile.weight.width - (exact_fraction - fraction);
    return {has_width ? spec.format.width : std::clamp(product_bits, 2, kWidestBias), fraction, true};
  }
  const fast::Extremes seen = extremes_of(fitted.bias.data(), fitted.bias.size());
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

Format fitted_format(const fast::Histogram& seen, const Format& limits, Modes modes) {
  Format format = fitted_format(seen.extremes, limits, modes);
  if (modes.overflow != Overflow::Sat && modes.overflow != Overflow::SatSym) return format;
  for (Format finer = format;
       ++finer.fraction <= std::min(limits.fraction, kMaxFraction) && seen.error_in(finer) < seen.error_in(format);)
    format = finer;
  return format;
}

Format narrowest_format(const fast::Extremes& seen, int fraction, bool is_signed, int widest, Modes modes) {
  const RangeStatistics statistics = statistics_of(seen);
  for (Format format{1, fraction, is_signed}; format.width < widest; ++format.width) {
    if (!statistics.overflows(format, modes)) return format;
  }
  return fitted_format(seen, {widest, fraction, is_signed}, modes);
}

Format sample_format_for(const LayerRequest& request, const std::optional<fast::Histogram>& samples) {
  return Operands{"--input-format", request.job.input.format, std::nullopt, samples, true}.format();
}

void quantize_layer(const Convolution& convolution, const LayerRequest& request,
                    const std::optional<fast::Histogram>& samples, FittedLayer& fitted) {
  const Operands input{"--input-format", request.job.input.format, convolution.integer_samples, samples, true};
  Operands weight{"--weight-format", request.job.weights.format, convolution.integer_weights, std::nullopt, false};
  const std::vector<double> values = convolution.weights.all();
  // Where each channel gets its own binary point, the largest need not be clipped for the others' sake.
  if (!values.empty())
    weight.seen = histogram_of(values.data(), values.size(), fitted.may_clip && !request.job.design.scaling.by_channel);
  fitted.has_bare_weights = weight.stated ? weight.stated->kind == FormatSpec::Kind::Width : !weight.integers;
  Design& tile = fitted.design.tile;
  tile.input = input.format();
  tile.weight = weight.format();
  fitted.input_modes = input.modes();
  fitted.weight_modes = weight.modes();
  std::vector<int64_t> codes;
  fitted.weight_overflows = TensorQuantizer(tile.weight, weight.modes())(values.data(), values.size(), codes);
  fitted.kernels = StoredCodes(codes);
}

void limit_shifts(const std::vector<double>& values, const Format& format, std::vector<int>& shifts) {
  const double top = std::ldexp(std::ldexp(1.0, format.signed_width() - 1) - 1, -format.fraction);
  const size_t of_a_channel = values.size() / shifts.size();
  for (size_t channel = 0; channel < shifts.size(); ++channel) {
    const fast::Extremes seen = extremes_of(&values[channel * of_a_channel], of_a_channel);
    while (shifts[channel] > 0 && std::ldexp(std::max(-seen.lowest, seen.highest), shifts[channel]) > top)
      --shifts[channel];
  }
}

void shift_up_channels(FittedLayer& fitted) {
  // Without weights, the shifter is priced for channels that differ as much as trained ones usually do.
  constexpr int kNominalShift = 3;
  fitted.design.channel_shift = kNominalShift;
  std::vector<int64_t> codes = fitted.kernels.codes();
  if (codes.empty()) return;
  const Format& format = fitted.design.tile.weight;
  std::vector<double> values = fitted.convolution->weights.all();
  for (size_t i = 0; !fitted.has_bare_weights && i < codes.size(); ++i)
    values[i] = std::ldexp(static_cast<double>(codes[i]), -format.fraction);
  limit_shifts(values, format, fitted.shifts);

  const size_t of_a_channel = values.size() / fitted.shifts.size();
  for (size_t channel = 0; channel < fitted.shifts.size(); ++channel) {
    double* const own = &values[channel * of_a_channel];
    if (std::all_of(own, own + of_a_channel, [](double value) { return value == 0; })) fitted.shifts[channel] = 0;
    for (size_t i = 0; i < of_a_channel; ++i) own[i] = std::ldexp(own[i], fitted.shifts[channel]);
  }
  fitted.design.channel_shift = *std::max_element(fitted.shifts.begin(), fitted.shifts.end());
  TensorQuantizer(format, fitted.weight_modes)(values.data(), values.size(), codes);
  fitted.kernels = StoredCodes(codes);
}

void pack_channel_words(int sum_fraction, FittedLayer& fitted) {
  std::vector<int64_t>& words = fitted.words;
  words.clear();
  if (fitted.has_bias) {
    const FormatSpec& stated = fitted.stated_bias;
    const Modes modes = stated.modes_or(kReadingModes);
    if (stated.kind != FormatSpec::Kind::Exact) detail::check_named_format("bias", stated.format, modes, kWidestBias);
    const Format& format = fitted.design.bias.emplace(bias_format(fitted, sum_fraction, modes));
    fitted.bias_overflows = TensorQuantizer(format, modes)(fitted.bias.data(), fitted.bias.size(), words);
  }
  const ChannelWord layout = fitted.design.channel_word();
  if (layout.bias_place() == 0 || fitted.kernels.empty()) return;
  detail::check_between("the bits of a bias with its gain and its shift",
                        layout.bias_place() + (layout.bias ? layout.bias->width : 0), 1, kMaxStoredBits);
  words.resize(fitted.design.shape.output_channels);
  for (size_t i = 0; i < words.size(); ++i)
    words[i] =
        layout.pack(words[i], fitted.shifts.empty() ? 0 : fitted.shifts[i], fitted.gains.empty() ? 0 : fitted.gains[i]);
}

template <class Code, class Block>
uint64_t TensorQuantizer::in_blocks(const double* values, size_t count, Code* codes, const Block& block) const {
  uint64_t overflows = 0;
  for (size_t done = block(0); done < count; ++done, done += block(done)) {
    const Quantized awkward = quantize_(number_of(values[done]));
    codes[done] = static_cast<Code>(awkward.code);
    overflows += awkward.overflowed ? 1 : 0;
  }
  return overflows;
}

uint64_t TensorQuantizer::operator()(const double* values, size_t count, std::vector<int64_t>& codes) const {
  codes.resize(count);
  std::array<double, 256> residuals;
  uint64_t overflows = 0;
  for (size_t done = 0; done < count; done += residuals.size()) {
    const size_t some = std::min(count - done, residuals.size());
    overflows += in_blocks(values + done, some, &codes[done], [&](size_t first) {
      return quantize_({values + done + first, some - first}, &codes[done] + first, residuals.data());
    });
  }
  return overflows;
}

uint64_t TensorQuantizer::operator()(const double* values, size_t count, int32_t* codes) const {
  return in_blocks(values, count, codes,
                   [&](size_t first) { return quantize_(values + first, count - first, codes + first); });
}

fast::Extremes extremes_of(const double* values, size_t count) {
  const fast::Extremes seen = fast::find_extremes(values, count);
  const bool are_all_fit = -seen.lowest < kLargestMagnitude && seen.highest < kLargestMagnitude;
  for (size_t i = 0; !are_all_fit && i < count; ++i) number_of(values[i]);
  return seen;
}

fast::Histogram histogram_of(const double* values, size_t count, bool counts_values) {
  fast::Histogram seen;
  seen.extremes = extremes_of(values, count);
  for (size_t i = 0; counts_values && i < count; ++i) seen.count(values[i]);
  return seen;
}

}  // namespace minfilt::workbench
