#pragma once

#include <cstdint>
#include <vector>

#include "models/netlist/design.h"
#include "tb/stimulus/samples.h"
#include "tb/stimulus/weights.h"

namespace minfilt::tb {

/// Plain correlation, straight from its definition. It shares no code with the algorithms or the netlist.
/// An image comes, and its outputs go, in raster order.
class Reference {
 public:
  struct Output {
    Int128 quantized = 0;  ///< Of the samples' and the weights' codes. Exact: it needs at most 78 bits.
    double residual = 0;   ///< What the correlation of the values as read adds to that one's value.
  };

  /// Of the design it takes the input format, the strides and the image's width.
  Reference(const Design& design, const Weights& weights, SampleBlock samples);

  /// Whether the samples give another output.
  bool has_next() const { return position_ + offsets_.back() < samples_.codes.size(); }

  Output next();

 private:
  void move_on();

  const Weights& weights_;
  double input_step_;
  uint64_t stride_;
  uint64_t row_stride_;
  uint64_t width_;                 ///< 0 in one dimension.
  std::vector<uint64_t> offsets_;  ///< Of each weight's sample from the first's.
  std::vector<double> weights_as_read_;
  SampleBlock samples_;
  bool has_residuals_;
  uint64_t position_ = 0;  ///< Of the next output's first sample.
};

}  // namespace minfilt::tb
