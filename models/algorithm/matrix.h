#pragma once

#include <initializer_list>
#include <vector>

#include "models/numeric/big.h"

namespace minfilt::detail {

struct Entry {
  int column = 0;
  Rational value;
};

/// The non-zero entries of a row, by rising column.
using Row = std::vector<Entry>;

/// Orders the entries, adds those of one column, and drops zeros.
Row normalized(Row row);

/// Returns the row whose entries from `first_column` on are `values` / `divisor`.
Row row_at(int first_column, std::initializer_list<int> values, int divisor = 1);

/// A sparse matrix of exact fractions.
struct Matrix {
  int columns = 0;
  std::vector<Row> rows;

  int height() const { return static_cast<int>(rows.size()); }
};

Matrix identity(int size);
Matrix transposed(const Matrix& matrix);

/// Applies `outer` down the columns, and `inner` along the rows, of values that are laid out row by row.
Matrix kronecker(const Matrix& outer, const Matrix& inner);

Matrix operator*(const Matrix& left, const Matrix& right);

/// Multiplies `stages` into one matrix, which applies them first to last.
Matrix combined(const std::vector<Matrix>& stages);

/// Returns the least common denominator of the entries.
BigInt common_denominator(const Row& row);

}  // namespace minfilt::detail
