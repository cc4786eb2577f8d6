#pragma once

#include <vector>

#include "workbench/network/layer_fit.h"
#include "workbench/network/passes.h"

namespace minfilt::workbench {

/// Shows the layers what the floating-point network gives them on the first images.
class Calibration {
 public:
  /// By default, on those that run. Throws Error.
  Calibration(Passes& passes, std::optional<uint64_t> images);

  uint64_t images() const { return batches_ * passes_.feed.images_in_a_batch(); }

  /// Counting the values takes another pass, so that waits until a layer may clip them.
  fast::Histogram samples_of(size_t layer, bool counts_values);

  /// Places every bare width that is left, a stage at a time, so that each sees the rounding of those before it.
  void place_bare_widths(std::vector<FittedLayer>& layers);

 private:
  using Watcher = std::function<void(size_t worker, size_t layer, const double* image)>;
  void watch(const Watcher& watcher);
  void watch_samples();

  /// False if no layer had one left.
  bool place_next_stage(std::vector<FittedLayer>& layers);

  Passes& passes_;
  uint64_t batches_;
  std::vector<fast::Histogram> samples_;
  bool counts_samples_ = false;
};

}  // namespace minfilt::workbench
