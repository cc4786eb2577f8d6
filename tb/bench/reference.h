#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "models/numeric/format.h"
#include "tb/bench/samples.h"
#include "tb/bench/weights.h"

namespace minfilt::tb {

/// Plain correlation, straight from its definition. It shares no code with the algorithms or the netlist.
class Reference {
 public:
  struct Output {
    Int128 quantized = 0;  ///< Of the samples' and the weights' codes. Exact: it needs at most 78 bits.
    double residual = 0;   ///< What the correlation of the values as read adds to that one's value.
  };

  Reference(const Format& input, const Weights& weights);

  void add_samples(const SampleBlock& block);

  /// How many more outputs the samples so far give.
  size_t available() const { return codes_.size() - std::min(codes_.size(), position_ + weights_.codes.size() - 1); }

  Output next();

 private:
  const Weights& weights_;
  double input_step_;
  std::vector<double> weights_as_read_;
  bool has_residuals_;
  std::vector<int64_t> codes_;
  std::vector<double> residuals_;
  size_t position_ = 0;
};

}  // namespace minfilt::tb
