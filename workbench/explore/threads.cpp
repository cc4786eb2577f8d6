#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>

#include "tb/drivers/ordered_work.h"
#include "workbench/explore/parallel.h"

namespace minfilt::workbench {

struct Threads::Arena : tbb::task_arena {
  using task_arena::task_arena;
};

Threads::Threads(int wanted)
    : count_(usable_threads(wanted)), arena_(std::make_unique<Arena>(static_cast<int>(count_))) {}

Threads::~Threads() = default;

void Threads::for_each(size_t tasks, const std::function<void(size_t)>& work) {
  std::atomic<size_t> next = 0;
  std::mutex mutex;
  std::pair<size_t, std::exception_ptr> failure{tasks, nullptr};
  const auto take_tasks = [&] {
    for (size_t task = next++; task < tasks; task = next++) {
      try {
        work(task);
      } catch (...) {
        next = tasks;
        const std::lock_guard lock(mutex);
        if (task < failure.first) failure = {task, std::current_exception()};
      }
    }
  };
  if (count_ == 1 || tasks < 2) {
    take_tasks();
  } else {
    arena_->execute([&] {
      tbb::task_group group;
      for (size_t i = 1; i < std::min(count_, tasks); ++i) group.run(take_tasks);
      group.run_and_wait(take_tasks);
    });
  }
  if (failure.second) std::rethrow_exception(failure.second);
}

}  // namespace minfilt::workbench
