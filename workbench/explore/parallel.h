#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "workbench/workbench.h"

namespace minfilt::workbench {

/// Some threads, for loops that may nest.
class Threads {
 public:
  /// 0 for one on each core.
  explicit Threads(int wanted);
  ~Threads();

  /// Tasks start in rising order. If some throw, no more start, and the earliest one's exception is passed on.
  void for_each(size_t tasks, const std::function<void(size_t)>& work);

 private:
  struct Arena;
  size_t count_;
  std::unique_ptr<Arena> arena_;
};

using Reply = std::vector<std::string>;

/// Does each task in one of `workers` copies of this process, none of which outlives it, and hands each reply to `take`
/// here. No other thread may be at work. Throws Error if a process is lost.
void for_each_in_processes(size_t workers, size_t tasks, const std::function<Reply(size_t)>& work,
                           const std::function<void(size_t, const Reply&)>& take);

}  // namespace minfilt::workbench
