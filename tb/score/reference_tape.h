#pragma once

#include <algorithm>
#include <atomic>
#include <vector>

#include "tb/stimulus/segment.h"

namespace minfilt::tb {

/// The VectorChecker's correlation of one input with one set of weights. One run records it, and later ones with as
/// many outputs a cycle play it back.
class ReferenceTape {
 public:
  /// Makes room for `rows` rows of `columns` outputs.
  ReferenceTape(size_t rows, size_t columns, size_t lanes)
      : columns_(columns),
        lanes_(lanes),
        tiles_(columns / lanes + 1),
        exact_(rows * lanes * tiles_),
        residuals_(exact_.size()) {}

  bool is_complete() const { return is_complete_; }
  void complete() { is_complete_ = true; }

  /// Returns where the tape holds one lane in one row of a block's tiles.
  size_t place_of(const SegmentPlan& plan, const Segment& segment, const Block& block, int row, int lane) const {
    const size_t tile = block.column / plan.across().advance();
    if (!plan.is_image()) return lane * tiles_ + segment.first_output / lanes_ + tile;
    const size_t top = segment.first_output / columns_ + block.row / plan.down().stride;
    return ((top + row) * lanes_ + lane) * tiles_ + tile;
  }

  /// `residuals` is null where all are zero.
  void record(size_t place, size_t count, const double* exact, const double* residuals) {
    std::copy_n(exact, count, &exact_[place]);
    if (residuals != nullptr) std::copy_n(residuals, count, &residuals_[place]);
  }
  void play(size_t place, size_t count, double* exact, double* residuals) const {
    std::copy_n(&exact_[place], count, exact);
    if (residuals != nullptr) std::copy_n(&residuals_[place], count, residuals);
  }

 private:
  size_t columns_;
  size_t lanes_;
  size_t tiles_;  ///< The tiles in a row.
  std::vector<double> exact_;
  std::vector<double> residuals_;
  std::atomic<bool> is_complete_ = false;
};

}  // namespace minfilt::tb
