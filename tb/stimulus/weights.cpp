#include "tb/stimulus/weights.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "models/netlist/family.h"
#include "models/netlist/symmetry.h"
#include "tb/stimulus/encoder.h"
#include "tb/stimulus/random.h"
#include "tb/stimulus/weights_file.h"

namespace minfilt::tb {
namespace {

/// Generated weights have no size of their own, so the job must state one.
detail::Mirror stated_kernel(const Job& job) {
  if (!job.taps) {
    throw Error(
        "the number of taps is unknown; give --taps (M, or RxC for an image), or --weights with a file or a list such "
        "as 1,2,1");
  }
  const detail::Mirror kernel{*job.taps, job.vertical.taps.value_or(1)};
  detail::check_between("the number of taps", int64_t{kernel.rows} * kernel.columns, 1, kMaxTaps);
  return kernel;
}

/// In two dimensions, the kernel is the product of a filter in each direction.
WeightValues lowpass_values(const Job& job) {
  WeightValues values;
  values.rows = job.vertical.taps;
  const detail::Mirror kernel = stated_kernel(job);
  const std::vector<double> across = lowpass(kernel.columns, job.weights.cutoff);
  for (const double down : lowpass(kernel.rows, job.weights.cutoff)) {
    for (const double weight : across) {
      values.places.push_back(fmt::format("tap {}", values.numbers.size()));
      assign_double(down * weight, values.numbers.emplace_back());
    }
  }
  return values;
}

Weights encode(WeightValues values, const Job& job, Warnings& warnings) {
  Weights weights;
  weights.facts = values.facts;
  weights.rows = values.rows;
  weights.used_shared_column = values.used_column && job.column_is_shared;
  weights.format = choose_format(job.weights, values.facts, [&values](RangeStatistics& statistics) {
    for (const Number& number : values.numbers) statistics.add(number);
  });
  Encoder encoder(job.weights, values.facts, weights.format, Stage::Weight);
  for (size_t tap = 0; tap < values.numbers.size(); ++tap) {
    const Quantized weight = encoder.encode(values.numbers[tap], [&] { return values.places[tap]; });
    weights.codes.push_back(weight.code);
    weights.residuals.push_back(weight.residual);
  }
  encoder.report(warnings);
  weights.overflows = encoder.overflows();
  return weights;
}

/// Noise that the user did not ask for only stands in for some weights, so it may suit the job.
void fit_default_weights(Weights& weights, const Job& job, detail::Mirror kernel) {
  const Format& format = weights.format.format;
  if (job.input.origin == Origin::WorstCase) {
    std::fill(weights.codes.begin(), weights.codes.end(),
              format.is_signed ? detail::lowest_code(format) : detail::highest_code(format));
    weights.remark = "all at full scale";
  } else if (job.mirrors_default_weights || detail::family_of(job.design) == detail::Family::Symmetric) {
    for (const bool is_vertical : {false, true}) {
      kernel.is_vertical = is_vertical;
      for (int tap = 0; tap < kernel.rows * kernel.columns; ++tap)
        weights.codes[kernel.image_of(tap)] = weights.codes[tap];
    }
    weights.remark = "noise, mirrored";
  }
}

Weights noise_weights(const Job& job) {
  Weights weights;
  weights.format = generator_format(job.weights);
  weights.rows = job.vertical.taps;
  const RandomSequence sequence(job.seed, RandomUse::Weights);
  const detail::Mirror kernel = stated_kernel(job);
  for (int tap = 0; tap < kernel.rows * kernel.columns; ++tap)
    weights.codes.push_back(sequence.code_at(tap, weights.format.format));
  if (!job.weights.is_stated) fit_default_weights(weights, job, kernel);
  weights.residuals.resize(weights.codes.size());
  return weights;
}

void move_weights(Weights& weights, const std::map<int, int>& moves) {
  const Format& format = weights.format.format;
  for (const auto& [tap, steps] : moves) {
    if (static_cast<size_t>(tap) >= weights.codes.size())
      throw Error(
          fmt::format("--move-weights: there is no tap {}; they count from 0 to {}", tap, weights.codes.size() - 1));
    const int64_t code = weights.codes[tap] += steps;
    if (code < detail::lowest_code(format) || code > detail::highest_code(format))
      throw Error(
          fmt::format("--move-weights: tap {} would leave the weight format {}; move it less", tap, to_string(format)));
    weights.residuals[tap] -= std::ldexp(steps, -format.fraction);
  }
}

}  // namespace

std::vector<std::string> Weights::values() const {
  std::vector<std::string> decimals;
  decimals.reserve(codes.size());
  for (const int64_t code : codes) decimals.push_back(to_decimal(code, format.format));
  return decimals;
}

Weights load_weights(const Job& job, Workspace& workspace) {
  Weights weights = job.weights.origin == Origin::Noise
                        ? noise_weights(job)
                        : encode(job.weights.is_generated() ? lowpass_values(job) : read_weights(job, workspace), job,
                                 workspace.warnings);
  move_weights(weights, job.weight_moves);
  if (job.convolve) {
    std::reverse(weights.codes.begin(), weights.codes.end());
    std::reverse(weights.residuals.begin(), weights.residuals.end());
  }
  return weights;
}

std::vector<double> lowpass(int taps, double cutoff) {
  std::vector<double> weights;
  for (int tap = 0; tap < taps; ++tap) {
    // Each weight comes from its distance to the centre, so that the two halves are equal to the last bit.
    const double distance = std::abs(tap - (taps - 1) / 2.0);
    const double angle = M_PI * cutoff * distance;
    const double window = taps == 1 ? 1 : 0.54 + 0.46 * std::cos(2 * M_PI * distance / (taps - 1));
    weights.push_back((angle == 0 ? 1 : std::sin(angle) / angle) * window);
  }
  const double gain = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= gain;
  return weights;
}

}  // namespace minfilt::tb
