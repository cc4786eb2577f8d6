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

/// Returns the number of values that leave the last stage.
int check_stages(const std::vector<Matrix>& stages, const std::string& name, int values, const std::string& reason) {
  if (stages.empty()) throw Error("an algorithm needs a matrix " + name);
  const std::string what = "the number of columns of " + name;
  for (const Matrix& stage : stages) {
    check_entries(stage, name);
    expect_size(stage.columns, values, what, reason);
    values = stage.height();
  }
  return values;
}

}  // namespace

Algorithm::Algorithm(Bilinear matrices, const Correlation& across, const Correlation& down)
    : matrices_(std::move(matrices)), across_(across), down_(down) {
  check_and_prove();
}

Algorithm::Algorithm(Matrix pre_adders, Matrix coefficients, std::vector<Matrix> post_adders)
    : matrices_{{std::move(pre_adders)}, std::move(coefficients), std::move(post_adders)} {
  across_ = {taps(), matrices_.post_adders.empty() ? 0 : outputs()};
  check_and_prove();
}

void Algorithm::check_shapes() const {
  check_entries(coefficients(), "G");
  expect_size(taps(), across_.taps * down_.taps, "the number of columns of G", "one for each tap");
  if (!matrices_.pre_adders.empty()) {
    expect_size(matrices_.pre_adders.back().height(), multipliers(), "the number of rows of B",
                "one for each row of G");
  }
  const int results = check_stages(post_adders(), "A", multipliers(), "one for each value that it sums");
  expect_size(results, across_.outputs * down_.outputs, "the number of rows of A", "one for each output");
  check_stages(matrices_.pre_adders, "B", across_.samples() * down_.samples(), "outputs + taps - 1");
}

void Algorithm::check_and_prove() {
  check_shapes();
  pre_adders_ = combined(matrices_.pre_adders);
  const Matrix sums = combined(post_adders());
  for (const Row& row : sums.rows) {
    for (const Entry& product : row) {
      terms_ +=
          static_cast<int64_t>(pre_adders_.rows[product.column].size() * coefficients().rows[product.column].size());
    }
  }
  check_terms(terms_);
  prove(pre_adders_, coefficients(), sums, across_, down_);
}

void check_terms(int64_t terms) {
  if (terms <= kMaxTerms) return;
  throw Error("the algorithm expands into " + std::to_string(terms) + " terms, and the limit is " +
              std::to_string(kMaxTerms) + "; take fewer outputs a cycle, or smaller blocks");
}

}  // namespace minfilt::detail
