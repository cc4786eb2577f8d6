#include "tb/report/matrices.h"

#include "models/algorithm/algorithm.h"

namespace minfilt::tb {
namespace {

MatrixText to_text(const detail::Matrix& matrix) {
  MatrixText text;
  for (const detail::Row& row : matrix.rows) {
    std::vector<std::string>& cells = text.emplace_back(matrix.columns, "0");
    for (const detail::Entry& entry : row) cells[entry.column] = entry.value.str();
  }
  return text;
}

}  // namespace

std::optional<MatricesText> matrices_of(const DesignSummary& summary) {
  if (summary.resources.multipliers > kMostMultipliersPrinted) return std::nullopt;
  const detail::Algorithm algorithm = detail::make_algorithm(summary.design);
  return MatricesText{to_text(algorithm.pre_adders()), to_text(algorithm.coefficients()),
                      to_text(detail::combined(algorithm.post_adders()))};
}

}  // namespace minfilt::tb
