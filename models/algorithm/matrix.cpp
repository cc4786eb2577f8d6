#include "models/algorithm/matrix.h"

#include <algorithm>

namespace minfilt::detail {
namespace {

/// Most entries are 1, and a product of fractions costs two greatest common divisors.
Rational times(const Rational& a, const Rational& b) {
  static const Rational one = 1;
  if (a == one) return b;
  return b == one ? a : a * b;
}

}  // namespace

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

Matrix identity(int size) {
  Matrix matrix{size, {}};
  for (int i = 0; i < size; ++i) matrix.rows.push_back(row_at(i, {1}));
  return matrix;
}

Matrix transposed(const Matrix& matrix) {
  Matrix result{matrix.height(), std::vector<Row>(matrix.columns)};
  for (int i = 0; i < matrix.height(); ++i) {
    for (const Entry& entry : matrix.rows[i]) result.rows[entry.column].push_back({i, entry.value});
  }
  return result;
}

Matrix kronecker(const Matrix& outer, const Matrix& inner) {
  Matrix result{outer.columns * inner.columns, {}};
  for (const Row& outer_row : outer.rows) {
    for (const Row& inner_row : inner.rows) {
      Row& row = result.rows.emplace_back();
      for (const Entry& a : outer_row) {
        for (const Entry& b : inner_row) row.push_back({a.column * inner.columns + b.column, times(a.value, b.value)});
      }
    }
  }
  return result;
}

Matrix operator*(const Matrix& left, const Matrix& right) {
  Matrix product{right.columns, {}};
  for (const Row& row : left.rows) {
    Row terms;
    for (const Entry& outer : row) {
      for (const Entry& inner : right.rows.at(outer.column))
        terms.push_back({inner.column, times(outer.value, inner.value)});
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

BigInt common_denominator(const Row& row) {
  BigInt common = 1;
  for (const Entry& entry : row) {
    const BigInt own = denominator(entry.value);
    if (own != 1 && own != common) common = lcm(common, own);
  }
  return common;
}

}  // namespace minfilt::detail
