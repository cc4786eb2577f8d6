#pragma once

#include <vector>

#include "workbench/network/layer_fit.h"
#include "workbench/network/passes.h"

namespace minfilt::workbench {

/// Reports a fault of the images, or of the floating-point network, which no other choice of hardware would mend.
class CalibrationError : public Error {
 public:
  using Error::Error;
};

/// Shows the layers what the floating-point network gives them on the first images.
class Calibration {
 public:
  /// By default, on those that run.
  Calibration(Passes& passes, std::optional<uint64_t> images);

  uint64_t images() const { return batches_ * passes_.feed.images_in_a_batch(); }

  /// The first call takes a pass over the images, and so does the first that counts values.
  fast::Histogram samples_of(size_t layer, bool counts_values);

  /// Does the same for the network's own input, whose values it does not count.
  fast::Histogram input_range();

  /// Places every bare width that is left, so that each stage sees the rounding of those before it. There is an entry
  /// for each convolution, and those without one are left out.
  ///
  /// All stages are watched at once, each behind a guess at the formats of the earlier ones. When an image refutes a
  /// guess, the round over the images begins anew from there. So the formats are those of a pass for each stage.
  void place_bare_widths(std::vector<std::optional<FittedLayer>>& layers);

 private:
  using Watcher = std::function<void(size_t worker, size_t layer, const double* image)>;

  /// Takes the first or the next batches through the floating-point network, up to the input of `last_layer`.
  void watch(bool is_first, uint64_t batches, size_t last_layer, const Watcher& watcher);
  void watch_samples();

  Passes& passes_;
  uint64_t batches_;
  std::vector<fast::Histogram> samples_;
  std::optional<fast::Histogram> input_range_;
  bool counts_samples_ = false;
};

}  // namespace minfilt::workbench
