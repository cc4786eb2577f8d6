#include "workbench/network/passes.h"

#include <atomic>
#include <exception>

#include "tb/drivers/ordered_work.h"

namespace minfilt::workbench {
namespace {

/// Each thread holds a layer's values several times over: as codes, as doubles, and as the reference.
void check_size_for_a_run(const Convolution& layer) {
  constexpr int64_t kMaxValuesInARun = 1 << 26;
  const int64_t values = layer.images * std::max(layer.shape.input_count(), layer.shape.output_count());
  if (values <= kMaxValuesInARun) return;
  throw Error("its input or output has " + std::to_string(values) + " values, and in a run the limit is " +
              std::to_string(kMaxValuesInARun) + "; give smaller images, or leave --input out for the costs alone");
}

size_t batches_at_once(const Graph& graph, const Feed& feed, size_t workers) {
  constexpr int64_t kValuesAtOnce = 1 << 18;
  constexpr int64_t kMostBatches = 128;
  int64_t values = count_values(graph.output_shape()) + 1;
  for (const GivenInput& input : feed.given()) values += input.constant ? 0 : count_values(input.shape);
  // A large network takes long over each batch, and the user waits for its progress.
  for (const Convolution& layer : graph.convolutions()) values += layer.shape.output_count() / 16;
  return workers * std::clamp<int64_t>(kValuesAtOnce / values, 1, kMostBatches);
}

}  // namespace

Passes::Passes(const Graph& model, Feed& source, int threads, const Workspace& surroundings)
    : graph(model),
      feed(source),
      workspace(surroundings),
      workers_(std::min<uint64_t>(usable_threads(threads), source.batches())),
      threads_(static_cast<int>(workers_)),
      batches_(batches_at_once(model, source, workers_)) {
  for (const Convolution& layer : model.convolutions()) in_layer(layer, [&layer] { check_size_for_a_run(layer); });
  while (evaluators_.size() < workers_) evaluators_.emplace_back(model);
}

void Passes::run(uint64_t batches, const Work& work) {
  std::vector<std::exception_ptr> failures(batches_.size());
  for (uint64_t left = batches; left > 0;) {
    const size_t count = std::min<uint64_t>(left, batches_.size());
    left -= count;
    for (size_t place = 0; place < count; ++place) feed.next(batches_[place]);
    std::atomic<size_t> next = 0;
    threads_.for_each(workers_, [&](size_t worker) {
      std::vector<const double*> inputs;
      for (size_t place = next++; place < count; place = next++) {
        inputs.clear();
        for (const std::vector<double>& input : batches_[place].inputs) inputs.push_back(input.data());
        try {
          workspace.throw_if_cancelled();
          work.compute(worker, place, batches_[place], inputs);
        } catch (...) {
          failures[place] = std::current_exception();
          next = count;
        }
      }
    });
    for (size_t place = 0; place < count; ++place) {
      if (failures[place]) std::rethrow_exception(failures[place]);
      if (work.collect) work.collect(place);
    }
  }
}

}  // namespace minfilt::workbench
