#include "workbench/network/calibration.h"

#include <deque>

#include "workbench/network/layer_formats.h"

namespace minfilt::workbench {
namespace {

/// One layer's probe, with a machine for each worker.
class Probe {
 public:
  Probe(Layer built, const FittedLayer& fitted, size_t workers)
      : layer(std::move(built)), quantize_(layer.slice.design.input, fitted.input_modes) {
    const fast::LayerMachine first(layer, fitted.weights);
    while (workers_.size() < workers) workers_.push_back({first.clone()});
  }

  void watch(size_t worker, const double* image) {
    Worker& own = workers_[worker];
    quantize_(image, layer.shape.input_count(), own.codes);
    own.outputs.resize(layer.shape.output_count());
    LayerOverflows ignored;
    own.machine.run(own.codes.data(), own.outputs.data(), ignored, &own.seen);
  }

  fast::LayerExtremes seen() const {
    fast::LayerExtremes all;
    for (const Worker& worker : workers_) {
      for (const Stage stage : kStages) all.stages[stage].include(worker.seen.stages[stage]);
      all.accumulator.include(worker.seen.accumulator);
    }
    return all;
  }

  const Layer layer;

 private:
  struct Worker {
    fast::LayerMachine machine;
    fast::LayerExtremes seen = {};
    std::vector<int64_t> codes = {};
    std::vector<Int128> outputs = {};
  };

  TensorQuantizer quantize_;
  std::deque<Worker> workers_;
};

}  // namespace

Calibration::Calibration(Passes& passes, std::optional<uint64_t> images)
    : passes_(passes),
      batches_(images ? std::min((*images - 1) / passes.feed.images_in_a_batch() + 1, passes.feed.batches_in_files())
                      : passes.feed.batches()),
      samples_(passes.graph.convolutions().size()) {
  if (samples_.empty()) return;
  std::vector<std::vector<fast::Extremes>> seen(passes.workers(), samples_);
  watch([&](size_t worker, size_t layer, const double* image) {
    seen[worker][layer].include(extremes_of(image, passes.graph.convolutions()[layer].shape.input_count()));
  });
  for (const std::vector<fast::Extremes>& of_a_worker : seen) {
    for (size_t layer = 0; layer < samples_.size(); ++layer) samples_[layer].include(of_a_worker[layer]);
  }
}

void Calibration::watch(const Watcher& watcher) {
  std::deque<Evaluator> evaluators;
  while (evaluators.size() < passes_.workers()) evaluators.emplace_back(passes_.graph);
  const auto compute = [&](size_t worker, size_t, const Batch&, const std::vector<const double*>& inputs) {
    evaluators[worker].run(inputs, [&](size_t layer, const double* image, double* outputs) {
      passes_.workspace.throw_if_cancelled();
      in_layer(passes_.graph.convolutions()[layer], [&] { watcher(worker, layer, image); });
      evaluators[worker].convolve_exactly(layer, image, outputs);
    });
  };
  passes_.run(batches_, {compute, nullptr});
}

void Calibration::place_bare_widths(std::vector<FittedLayer>& layers) {
  while (place_next_stage(layers)) {
  }
}

bool Calibration::place_next_stage(std::vector<FittedLayer>& layers) {
  const std::vector<Convolution>& convolutions = passes_.graph.convolutions();
  std::vector<std::unique_ptr<Probe>> probes(layers.size());
  for (size_t i = 0; i < layers.size(); ++i) {
    in_layer(convolutions[i], [&] {
      if (std::optional<Layer> layer = probe_of(layers[i]))
        probes[i] = std::make_unique<Probe>(std::move(*layer), layers[i], passes_.workers());
    });
  }
  if (std::count(probes.begin(), probes.end(), nullptr) == static_cast<std::ptrdiff_t>(probes.size())) return false;
  watch([&](size_t worker, size_t layer, const double* image) {
    if (probes[layer]) probes[layer]->watch(worker, image);
  });
  for (size_t i = 0; i < layers.size(); ++i) {
    if (probes[i])
      in_layer(convolutions[i], [&] { place_first_bare_width(layers[i], probes[i]->layer, probes[i]->seen()); });
  }
  return true;
}

}  // namespace minfilt::workbench
