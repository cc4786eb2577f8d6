#include "workbench/network/calibration.h"

#include <utility>

#include "workbench/network/format_trial.h"
#include "workbench/network/layer_formats.h"

namespace minfilt::workbench {

Calibration::Calibration(Passes& passes, std::optional<uint64_t> images)
    : passes_(passes),
      batches_(images ? std::min((*images - 1) / passes.feed.images_in_a_batch() + 1, passes.feed.batches_in_files())
                      : passes.feed.batches()) {}

void Calibration::watch_samples() {
  const std::vector<Convolution>& layers = passes_.graph.convolutions();
  std::vector<std::vector<fast::Histogram>> seen(passes_.workers(), std::vector<fast::Histogram>(layers.size()));
  watch(true, batches_, layers.size() - 1, [&](size_t worker, size_t layer, const double* image) {
    seen[worker][layer].include(histogram_of(image, layers[layer].shape.input_count(), counts_samples_));
  });
  samples_.assign(layers.size(), {});
  for (const std::vector<fast::Histogram>& of_a_worker : seen) {
    for (size_t layer = 0; layer < layers.size(); ++layer) samples_[layer].include(of_a_worker[layer]);
  }
}

fast::Histogram Calibration::samples_of(size_t layer, bool counts_values) {
  if ((counts_values && !std::exchange(counts_samples_, true)) || samples_.empty()) watch_samples();
  if (counts_values) return samples_[layer];
  fast::Histogram range;
  range.extremes = samples_[layer].extremes;
  return range;
}

fast::Histogram Calibration::input_range() {
  if (input_range_) return *input_range_;
  fast::Histogram range;
  Batch batch;
  for (passes_.feed.rewind(batches_); passes_.feed.next(batch);) {
    for (const std::vector<double>& values : batch.inputs)
      range.extremes.include(extremes_of(values.data(), values.size()));
  }
  return input_range_.emplace(range);
}

void Calibration::watch(bool is_first, uint64_t batches, size_t last_layer, const Watcher& watcher) {
  const auto compute = [&](size_t worker, size_t, const Batch&, const std::vector<const double*>& inputs) {
    const auto convolve = [&](size_t layer, const double* image, double* outputs) {
      passes_.workspace.throw_if_cancelled();
      in_layer(passes_.graph.convolutions()[layer], [&] { watcher(worker, layer, image); });
      if (layer < last_layer) passes_.evaluator(worker).convolve_exactly(layer, image, outputs);
    };
    passes_.evaluator(worker).run(inputs, convolve, last_layer);
  };
  try {
    if (is_first) passes_.feed.rewind(batches_);
    passes_.run(batches, {compute, nullptr});
  } catch (const Error& error) {
    throw CalibrationError(error.what());
  }
}

void Calibration::place_bare_widths(std::vector<std::optional<FittedLayer>>& layers) {
  // The guesses are checked after each leg of a round.
  constexpr uint64_t kMostLegs = 64;
  constexpr uint64_t kFewestBatches = 64;
  const uint64_t leg = std::max((batches_ + kMostLegs - 1) / kMostLegs, kFewestBatches);
  const std::vector<Convolution>& convolutions = passes_.graph.convolutions();
  std::vector<std::optional<FormatTrial>> trials(layers.size());
  std::vector<uint64_t> watched(layers.size());
  const auto begin_trial = [&](size_t i, Guesses guesses) {
    trials[i].reset();
    watched[i] = 0;
    if (layers[i] && count_bare_widths(layers[i]->design) > 0)
      trials[i].emplace(*layers[i], std::move(guesses), passes_.workers());
  };
  const auto for_each_layer = [&](const auto& action) {
    passes_.threads().for_each(layers.size(), [&](size_t i) { in_layer(convolutions[i], [&] { action(i); }); });
  };
  for_each_layer([&](size_t i) { begin_trial(i, {}); });

  std::vector<FormatTrial::Memory> memories(passes_.workers());
  for (uint64_t first = 0;;) {
    const auto last = std::find_if(trials.rbegin(), trials.rend(), [](const auto& trial) { return trial.has_value(); });
    if (last == trials.rend()) return;
    const uint64_t batches = std::min(leg, batches_ - first);
    watch(first == 0, batches, trials.rend() - last - 1, [&](size_t worker, size_t layer, const double* image) {
      if (trials[layer]) trials[layer]->watch(worker, image, memories[worker]);
    });
    first = (first + batches) % batches_;
    for_each_layer([&](size_t i) {
      if (!trials[i]) return;
      watched[i] += batches;
      if (watched[i] == batches_) return begin_trial(i, trials[i]->conclude(*layers[i]));
      if (std::optional<Guesses> guesses = trials[i]->better_guesses()) begin_trial(i, std::move(*guesses));
    });
  }
}

}  // namespace minfilt::workbench
