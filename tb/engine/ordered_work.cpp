#include "tb/engine/ordered_work.h"

#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>

namespace minfilt::tb {
namespace {

/// Starting threads takes longer than this many pieces.
constexpr size_t kPiecesAlone = 2;

void run_side_by_side(size_t threads, const OrderedWork& steps) {
  const size_t pieces = threads * kPiecesPerThread;
  size_t started = 0;
  const auto start = [&](tbb::flow_control& flow) {
    const size_t piece = started++ % pieces;
    if (!steps.start(piece)) flow.stop();
    return piece;
  };
  const auto work = [&](size_t piece) {
    steps.work(piece, tbb::this_task_arena::current_thread_index());
    return piece;
  };
  tbb::task_arena(static_cast<int>(threads)).execute([&] {
    tbb::parallel_pipeline(pieces, tbb::make_filter<void, size_t>(tbb::filter_mode::serial_in_order, start) &
                                       tbb::make_filter<size_t, size_t>(tbb::filter_mode::parallel, work) &
                                       tbb::make_filter<size_t, void>(tbb::filter_mode::serial_in_order, steps.finish));
  });
}

}  // namespace

size_t usable_threads(int wanted) {
  if (wanted == 1) return 1;
  const int cores = tbb::this_task_arena::max_concurrency();
  return wanted == 0 ? cores : std::min(wanted, cores);
}

void run_in_order(size_t threads, const OrderedWork& steps) {
  for (size_t done = 0; threads == 1 || done < kPiecesAlone; ++done) {
    if (!steps.start(0)) return;
    steps.work(0, 0);
    steps.finish(0);
  }
  run_side_by_side(threads, steps);
}

}  // namespace minfilt::tb
