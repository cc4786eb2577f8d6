#include "models/algorithm/matrix.h"

#include <algorithm>

namespace minfilt::detail {

Row normalized(Row row) {
  const auto by_column = [](const Entry& a, const Entry& b) { return a.column < b.column; };
  if (!std::is_sorted(row.begin(), row.end(), by_column)) std::sort(row.begin(), row.end(), by_column);
  Row result;
  for (Entry& entry : row) {
    if (!result.empty() && result.back().column == entry.column) {
      result.back().value += entry.value;
    } else {
      result.push_back(std::move(entry));
    }
    if (result.back().value.is_zero()) result.pop_back();
  }
  return result;
}

Row row_at(int first_column, std::initializer_list<int> values, int divisor) {
  Row row;
  int column = first_column;
  for (const int value : values) {
    if (value != 0) row.push_back({column, divisor == 1 ? Rational(value) : Rational(value) / divisor});
    ++column;
  }
  return row;
}

Matrix operator*(const Matrix& left, const Matrix& right) {
  Matrix product{right.columns, {}};
  for (const Row& row : left.rows) {
    Row terms;
    for (const Entry& outer : row) {
      for (const Entry& inner : right.rows.at(outer.column)) terms.push_back({inner.column, outer.value * inner.value});
    }
    product.rows.push_back(normalized(std::move(terms)));
  }
  return product;
}

Matrix combined(const std::vector<Matrix>& stages) {
  Matrix product = stages.at(0);
  for (size_t i = 1; i < stages.size(); ++i) product = stages[i] * product;
  return product;
}

}  // namespace minfilt::detail
