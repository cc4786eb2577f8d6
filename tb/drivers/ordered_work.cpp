#include "tb/drivers/ordered_work.h"

#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>
#include <sys/mman.h>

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

/// oneTBB can hang if an allocation fails while it starts, so there must be room for its stacks and pools beforehand.
bool has_memory_for(size_t threads) {
  const size_t bytes = threads * (size_t{12} << 20);
  void* const room = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return room != MAP_FAILED && ::munmap(room, bytes) == 0;
}

}  // namespace

size_t usable_threads(int wanted) {
  if (wanted == 1 || !has_memory_for(2)) return 1;
  const int cores = tbb::this_task_arena::max_concurrency();
  size_t threads = wanted == 0 ? cores : std::min(wanted, cores);
  while (threads > 2 && !has_memory_for(threads)) --threads;
  return threads;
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
