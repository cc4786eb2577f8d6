#pragma once

#include <cstddef>
#include <functional>

namespace minfilt::tb {

constexpr size_t kPiecesPerThread = 2;

/// Three steps for each piece of some work. A piece is a number below threads * kPiecesPerThread, which is used again
/// once it is finished.
struct OrderedWork {
  std::function<bool(size_t piece)> start;                ///< One at a time. False at the end.
  std::function<void(size_t piece, size_t thread)> work;  ///< Side by side.
  std::function<void(size_t piece)> finish;               ///< One at a time, in the order of their starts.
};

/// As many as wanted, up to the cores and the memory that this process may use; 0 wants them all.
size_t usable_threads(int wanted);

/// Any step may throw.
void run_in_order(size_t threads, const OrderedWork& steps);

}  // namespace minfilt::tb
