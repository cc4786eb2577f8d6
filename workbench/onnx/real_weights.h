#pragma once

#include <vector>

#include "workbench/workbench.h"

namespace minfilt::workbench {

/// A convolution's weights: its own values times a factor for each output channel. They are most of a network's memory,
/// so the two stay apart, and the values stay floats if they were.
class RealWeights {
 public:
  RealWeights() = default;
  RealWeights(const double* values, size_t count, std::vector<double> factors);

  bool empty() const { return floats_.empty() && doubles_.empty(); }

  /// Writes the weights of some output channels.
  void copy_to(size_t first_channel, size_t channels, double* weights) const;

  std::vector<double> all() const;

 private:
  std::vector<float> floats_;
  std::vector<double> doubles_;  ///< It replaces `floats_` if those would lose something.
  std::vector<double> factors_;
};

}  // namespace minfilt::workbench
