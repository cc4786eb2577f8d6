#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "models/numeric/error.h"
#include "tb/job/workspace.h"
#include "workbench/explore/parallel.h"
#include "workbench/network/feed.h"

namespace minfilt::workbench {

/// Takes a feed's batches through a graph on several threads, a few at a time, so that memory does not grow with them.
class Passes {
 public:
  Passes(const Graph& model, Feed& source, int threads, const Workspace& surroundings);

  const Graph& graph;
  Feed& feed;
  const Workspace& workspace;

  size_t workers() const { return workers_; }
  Threads& threads() { return threads_; }
  Evaluator& evaluator(size_t worker) { return evaluators_[worker]; }

  /// The most batches that are held at once.
  size_t places() const { return batches_.size(); }

  struct Work {
    /// A worker does one batch at a time. `place` is below places(), and is the batch's own until it is collected.
    std::function<void(size_t worker, size_t place, const Batch&, const std::vector<const double*>& inputs)> compute;

    /// In the batches' order, on the calling thread.
    std::function<void(size_t place)> collect;
  };

  /// Takes the feed's next batches. Of several failures, the earliest batch's is thrown.
  void run(uint64_t batches, const Work& work);

 private:
  size_t workers_;
  Threads threads_;
  std::vector<Batch> batches_;
  std::deque<Evaluator> evaluators_;
};

/// Calls `action`, and names the layer in any Error from it.
template <class Action>
auto in_layer(const Convolution& convolution, const Action& action) {
  try {
    return action();
  } catch (const Error& error) {
    throw Error("layer " + detail::quote(convolution.name) + ": " + error.what());
  }
}

}  // namespace minfilt::workbench
