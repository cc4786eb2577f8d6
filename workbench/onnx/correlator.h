#pragma once

#include <cstdint>
#include <vector>

#include "workbench/onnx/graph.h"

namespace minfilt::workbench::graph {

/// Computes a convolution layer in doubles. It deals each padded channel into planes, one for each phase of the
/// strides, so that every weight meets one unbroken run of samples for many rows of outputs.
class Correlator {
 public:
  explicit Correlator(const LayerShape& shape);

  /// Counts the doubles of scratch memory that run() needs.
  static int64_t room_for(const LayerShape& shape);

  void run(const Convolution& layer, const double* image, double* outputs, double* scratch) const;

 private:
  std::vector<size_t> offsets_;  ///< The start of the run that each weight of an output channel meets.
};

}  // namespace minfilt::workbench::graph
