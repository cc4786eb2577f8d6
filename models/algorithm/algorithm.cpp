#include "models/algorithm/algorithm.h"

#include <string>

#include "models/numeric/error.h"

namespace minfilt::detail {
namespace {

void check_entries(const Matrix& matrix, const std::string& name) {
  if (matrix.rows.empty()) throw Error(name + " has no rows");
  for (int i = 0; i < matrix.height(); ++i) {
    const Row& row = matrix.rows[i];
    if (row.empty()) throw Error("row " + std::to_string(i) + " of " + name + " is all zeros; remove it");
    if (row.front().column < 0 || row.back().column >= matrix.columns) {
      throw Error("row " + std::to_string(i) + " of " + name + " is longer than the matrix is wide");
    }
  }
}

void expect_size(int size, int expected, const std::string& what, const std::string& reason) {
  if (size == expected) return;
  throw Error(what + " must be " + std::to_string(expected) + " (" + reason + "), not " + std::to_string(size));
}

[[noreturn]] void refuse_term(int output, int sample, int tap, const Rational& found) {
  throw Error("the matrices do not compute a correlation: in output y" + std::to_string(output) + ", the term x" +
              std::to_string(sample) + "*w" + std::to_string(tap) + " has the factor " + found.str() +
              ", and must have " + (sample == output + tap ? "1" : "0"));
}

}  // namespace

Algorithm::Algorithm(Matrix pre_adders, Matrix coefficients, std::vector<Matrix> post_adders)
    : pre_adders_(std::move(pre_adders)), coefficients_(std::move(coefficients)), post_adders_(std::move(post_adders)) {
  check_shapes();
  const Matrix sums = combined(post_adders_);
  for (int output = 0; output < outputs(); ++output) prove_output(output, sums.rows[output]);
}

void Algorithm::check_shapes() const {
  if (post_adders_.empty()) throw Error("an algorithm needs a matrix A");
  check_entries(pre_adders_, "B");
  check_entries(coefficients_, "G");
  expect_size(pre_adders_.height(), multipliers(), "the number of rows of B", "one for each row of G");
  int values = multipliers();
  for (const Matrix& stage : post_adders_) {
    check_entries(stage, "A");
    expect_size(stage.columns, values, "the number of columns of A", "one for each value that it sums");
    values = stage.height();
  }
  expect_size(pre_adders_.columns, outputs() + taps() - 1, "the number of columns of B", "outputs + taps - 1");
}

// Both sides are bilinear, so they are equal for all x and w exactly if every term x[s] * w[t] has the same factor.
void Algorithm::prove_output(int output, const Row& products) const {
  std::vector<Row> samples_by_tap(taps());
  for (const Entry& product : products) {
    for (const Entry& weight : coefficients_.rows[product.column]) {
      const Rational factor = product.value * weight.value;
      for (const Entry& sample : pre_adders_.rows[product.column]) {
        samples_by_tap[weight.column].push_back({sample.column, factor * sample.value});
      }
    }
  }
  for (int tap = 0; tap < taps(); ++tap) {
    const Row samples = normalized(std::move(samples_by_tap[tap]));
    if (samples.empty()) refuse_term(output, output + tap, tap, 0);
    for (const Entry& sample : samples) {
      if (sample.column != output + tap || sample.value != 1) refuse_term(output, sample.column, tap, sample.value);
    }
  }
}

}  // namespace minfilt::detail
