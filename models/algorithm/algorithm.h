#pragma once

#include <cstdint>
#include <vector>

#include "models/algorithm/bilinear.h"

namespace minfilt::detail {

/// The limit on terms x * w, counted once for each output that they enter. Proof and width analysis grow with them.
constexpr int64_t kMaxTerms = int64_t{1} << 23;

/// A correlation in one direction: y[j] = x[j * stride] * w[0] + x[j * stride + 1] * w[1] + ...
struct Correlation {
  int taps = 1;
  int outputs = 1;
  int stride = 1;
  int mirror = 0;  ///< If 1 or -1, the second half of the weights is this times the first half, mirrored.

  int samples() const { return (outputs - 1) * stride + taps; }
};

/// An algorithm F(outputs, taps) in bilinear form: y = A_k ... A_1 * diag(G * w) * B_j ... B_1 * x. In two dimensions,
/// x, w and y are laid out row by row.
///
/// An Algorithm that exists is right: the constructor proves that it equals correlation.
class Algorithm {
 public:
  /// Throws Error if the shapes disagree, or if an output differs from correlation. The message names the term.
  Algorithm(Bilinear matrices, const Correlation& across, const Correlation& down = {});

  /// Makes a one-dimensional algorithm of stride 1, whose sizes follow from the matrices' shapes.
  Algorithm(Matrix pre_adders, Matrix coefficients, std::vector<Matrix> post_adders);

  int taps() const { return matrices_.coefficients.columns; }
  int outputs() const { return matrices_.post_adders.back().height(); }
  int multipliers() const { return matrices_.coefficients.height(); }
  int64_t terms() const { return terms_; }

  const Correlation& across() const { return across_; }

  const Bilinear& matrices() const { return matrices_; }
  const Matrix& pre_adders() const { return pre_adders_; }                          ///< B, as one stage.
  const Matrix& coefficients() const { return matrices_.coefficients; }             ///< The matrix G.
  const std::vector<Matrix>& post_adders() const { return matrices_.post_adders; }  ///< A_1 to A_k.

 private:
  void check_shapes() const;
  void check_and_prove();

  Bilinear matrices_;
  Correlation across_;
  Correlation down_;
  Matrix pre_adders_;
  int64_t terms_ = 0;
};

/// Throws Error if `terms` exceeds kMaxTerms.
void check_terms(int64_t terms);

/// Throws an Error that names the first wrong output and term, unless a * diag(g * w) * b * x is the correlation.
void prove(const Matrix& b, const Matrix& g, const Matrix& a, const Correlation& across, const Correlation& down);

}  // namespace minfilt::detail
