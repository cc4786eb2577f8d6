#pragma once

#include <cstddef>
#include <functional>

namespace minfilt::tb {

constexpr size_t kPiecesPerThread = 2;

/// Three steps for each piece of some work. A piece is a number below threads * kPiecesPerThread, which is used again
/// once it is finished.
struct OrderedWork {
  std::function<bool(size_t piece)> start;                ///< Runs one piece at a time. It returns false at the end.
  std::function<void(size_t piece, size_t thread)> work;  ///< Runs pieces side by side.
  std::function<void(size_t piece)> finish;               ///< Runs one piece at a time, in the order of their starts.
};

/// Limits `wanted` to the cores and the memory that this process may use. 0 asks for all of them.
size_t usable_threads(int wanted);

/// Runs the steps until `start` returns false. Any step may throw.
void run_in_order(size_t threads, const OrderedWork& steps);

}  // namespace minfilt::tb
