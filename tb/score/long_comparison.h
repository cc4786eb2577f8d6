#pragma once

#include <array>
#include <optional>
#include <vector>

#include "models/fast/views.h"
#include "models/numeric/quantizer.h"
#include "tb/score/checker.h"

namespace minfilt::tb {

/// Compares outputs with a correlation that no double holds. The weights are cut into *limbs* so short that a double
/// holds each limb's correlation, and 128 bits put those together.
class LongComparison {
 public:
  /// The checker must suit 128 bits.
  explicit LongComparison(const Checker& checker);

  /// Lists the weights' limbs, the highest first.
  const std::vector<std::vector<double>>& limbs() const { return limbs_; }

  /// `sums` has each limb's correlation. It gives the whole, and the outputs' differences from it, in units of its last
  /// bit and rounded to doubles. Returns false at a mismatch.
  bool compare(const fast::Codes& outputs, size_t count, const std::vector<const double*>& sums, double* exact,
               double* differences);

 private:
  int limb_bits_;
  std::vector<std::vector<double>> limbs_;
  int finer_bits_;  ///< The outputs' fraction bits less the correlation's.
  bool checks_bits_;
  std::optional<detail::Quantizer<Int128>> to_output_;
  std::vector<Int128> codes_;
};

}  // namespace minfilt::tb
