#include "tb/bench/weights.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "tb/bench/encoder.h"
#include "tb/bench/open_signal.h"
#include "tb/bench/random.h"

namespace minfilt::tb {
namespace {

struct Values {
  std::vector<Number> numbers;
  std::vector<std::string> places;
  FileFacts facts;
  bool used_column = false;
};

int stated_taps(const Job& job) {
  if (job.taps) return *job.taps;
  throw Error("the number of taps is unknown; give --taps, or --weights with a file or a list such as 1,2,1");
}

Values read_values(const Job& job, Workspace& workspace) {
  OpenSignal signal(job.weights, {false, job.column_is_shared && job.input.origin == Origin::File}, workspace);
  Values values{{}, {}, signal.reader().facts(), signal.uses_column()};
  for (Number number; signal.reader().next(number);) {
    if (values.numbers.size() == kMaxTaps) {
      throw Error(fmt::format("{}: there are more than {} weights, which is the limit; is this the input signal?",
                              signal.reader().place(), kMaxTaps));
    }
    values.numbers.push_back(number);
    values.places.push_back(signal.reader().place());
  }
  const std::string& name = signal.file().name();
  if (values.numbers.empty()) throw Error(name + ": it holds no values; a filter needs at least one weight");
  if (job.taps && static_cast<size_t>(*job.taps) != values.numbers.size()) {
    throw Error(
        fmt::format("{}: it holds {} weights, but the number of taps is set to {}; make --taps, or the "
                    "config's taps, agree with it",
                    name, values.numbers.size(), *job.taps));
  }
  return values;
}

Values lowpass_values(const Job& job) {
  Values values;
  for (const double weight : lowpass(stated_taps(job), job.weights.cutoff)) {
    values.places.push_back(fmt::format("tap {}", values.numbers.size()));
    assign_double(weight, values.numbers.emplace_back());
  }
  return values;
}

Weights encode(Values values, const Job& job, Warnings& warnings) {
  Weights weights;
  weights.facts = values.facts;
  weights.used_shared_column = values.used_column && job.column_is_shared;
  weights.format = choose_format(job.weights, values.facts, [&values](Survey& survey) {
    for (const Number& number : values.numbers) survey.add(number);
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

Weights noise_weights(const Job& job) {
  Weights weights;
  weights.format = generator_format(job.weights);
  const RandomSequence sequence(job.seed, RandomUse::Weights);
  for (int tap = 0; tap < stated_taps(job); ++tap)
    weights.codes.push_back(sequence.code_at(tap, weights.format.format));
  weights.residuals.resize(weights.codes.size());
  return weights;
}

}  // namespace

std::vector<std::string> Weights::values() const {
  std::vector<std::string> decimals;
  for (const int64_t code : codes) decimals.push_back(to_decimal(code, format.format));
  return decimals;
}

Weights load_weights(const Job& job, Workspace& workspace) {
  Weights weights = job.weights.origin == Origin::Noise
                        ? noise_weights(job)
                        : encode(job.weights.is_generated() ? lowpass_values(job) : read_values(job, workspace), job,
                                 workspace.warnings);
  if (job.convolve) {
    std::reverse(weights.codes.begin(), weights.codes.end());
    std::reverse(weights.residuals.begin(), weights.residuals.end());
  }
  return weights;
}

std::vector<double> lowpass(int taps, double cutoff) {
  std::vector<double> weights;
  for (int tap = 0; tap < taps; ++tap) {
    // From the distance to the centre, so that the two halves are equal to the last bit.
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
