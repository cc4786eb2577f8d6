#pragma once

#include <cstdint>
#include <vector>

#include "models/netlist/design.h"
#include "tb/stimulus/samples.h"
#include "tb/stimulus/weights.h"

namespace minfilt::tb {

/// Computes correlation straight from its definition, and shares no code with the algorithms or the netlist. An image's
/// samples and outputs are in raster order.
class Reference {
 public:
  struct Output {
    Int128 quantized = 0;  ///< The exact correlation of the codes. It needs at most 78 bits.
    double residual = 0;   ///< The correlation of the values as read, less the value of `quantized`.
  };

  /// It uses only the design's input format, strides and image width.
  Reference(const Design& design, const Weights& weights, SampleBlock samples);

  /// Returns whether the samples give another output.
  bool has_next() const { return position_ + offsets_.back() < samples_.codes.size(); }

  Output next();

 private:
  void move_on();

  const Weights& weights_;
  double input_step_;
  uint64_t stride_;
  uint64_t row_stride_;
  uint64_t width_;                 ///< The image's width, or 0 in one dimension.
  std::vector<uint64_t> offsets_;  ///< The distance of each weight's sample from the first weight's.
  std::vector<double> weights_as_read_;
  SampleBlock samples_;
  bool has_residuals_;
  uint64_t position_ = 0;  ///< The position of the next output's first sample.
};

}  // namespace minfilt::tb
