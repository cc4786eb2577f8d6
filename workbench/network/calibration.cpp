#include "workbench/network/calibration.h"

#include <deque>
#include <utility>

#include "workbench/network/layer_ports.h"

namespace minfilt::workbench {
namespace {

/// One layer's probe, with a machine for each worker.
class Probe {
 public:
  Probe(Layer built, const FittedLayer& fitted, size_t workers) : layer(std::move(built)), ports_(fitted) {
    const fast::LayerMachine first(layer, fitted.weights);
    while (workers_.size() < workers)
      workers_.push_back(
          {first.clone(), {{}, {}, std::vector<fast::Histogram>(layer.slice.nodes.size()), fitted.may_clip}});
  }

  void watch(size_t worker, const double* image) {
    Worker& own = workers_[worker];
    ports_.encode(image, own.codes);
    own.outputs.resize(layer.shape.output_count());
    LayerOverflows ignored;
    own.machine.run(own.codes.data(), own.outputs.data(), ignored, &own.seen);
  }

  std::vector<fast::Histogram> seen() const {
    std::vector<fast::Histogram> all(layer.slice.nodes.size());
    for (const Worker& worker : workers_) {
      for (size_t id = 0; id < all.size(); ++id) all[id].include(worker.seen.wires[id]);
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

  LayerPorts ports_;
  std::deque<Worker> workers_;
};

}  // namespace

Calibration::Calibration(Passes& passes, std::optional<uint64_t> images)
    : passes_(passes),
      batches_(images ? std::min((*images - 1) / passes.feed.images_in_a_batch() + 1, passes.feed.batches_in_files())
                      : passes.feed.batches()),
      samples_(passes.graph.convolutions().size()) {
  if (!samples_.empty()) watch_samples();
}

void Calibration::watch_samples() {
  const std::vector<Convolution>& layers = passes_.graph.convolutions();
  std::vector<std::vector<fast::Histogram>> seen(passes_.workers(), std::vector<fast::Histogram>(layers.size()));
  watch([&](size_t worker, size_t layer, const double* image) {
    seen[worker][layer].include(histogram_of(image, layers[layer].shape.input_count(), counts_samples_));
  });
  for (const std::vector<fast::Histogram>& of_a_worker : seen) {
    for (size_t layer = 0; layer < layers.size(); ++layer) samples_[layer].include(of_a_worker[layer]);
  }
}

fast::Histogram Calibration::samples_of(size_t layer, bool counts_values) {
  if (counts_values && !std::exchange(counts_samples_, true)) watch_samples();
  if (counts_values) return samples_[layer];
  fast::Histogram range;
  range.extremes = samples_[layer].extremes;
  return range;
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
