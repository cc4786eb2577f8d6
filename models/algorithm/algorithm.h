#pragma once

#include <vector>

#include "models/algorithm/matrix.h"

namespace minfilt::detail {

/// F(outputs, taps) in bilinear form: y = A_k ... A_1 * diag(G * w) * B * x.
///
/// An Algorithm that exists is right: the constructor proves that it equals correlation.
class Algorithm {
 public:
  /// Throws Error if the shapes disagree, or naming the first output and term that differ from correlation's.
  Algorithm(Matrix pre_adders, Matrix coefficients, std::vector<Matrix> post_adders);

  int taps() const { return coefficients_.columns; }
  int outputs() const { return post_adders_.back().height(); }
  int multipliers() const { return coefficients_.height(); }

  const Matrix& pre_adders() const { return pre_adders_; }                 ///< B
  const Matrix& coefficients() const { return coefficients_; }             ///< G
  const std::vector<Matrix>& post_adders() const { return post_adders_; }  ///< A_1 to A_k

 private:
  void check_shapes() const;
  void prove_output(int output, const Row& products) const;

  Matrix pre_adders_;
  Matrix coefficients_;
  std::vector<Matrix> post_adders_;
};

}  // namespace minfilt::detail
