#include <numeric>
#include <string>

#include "models/algorithm/families.h"
#include "models/numeric/error.h"

namespace minfilt::detail {
namespace {

struct Block {
  std::vector<Row> operands;
  std::vector<Row> coefficients;
  std::vector<Row> sums;
};

/// The block of `size` taps that starts at tap `t` and at multiplier `p`.
Block block_at(int size, int t, int p) {
  switch (size) {
    case 3:
      return {{row_at(t, {1, 0, -1, 0}), row_at(t, {0, 1, 1, 0}), row_at(t, {0, -1, 1, 0}), row_at(t, {0, 1, 0, -1})},
              {row_at(t, {1, 0, 0}), row_at(t, {1, 1, 1}, 2), row_at(t, {1, -1, 1}, 2), row_at(t, {0, 0, 1})},
              {row_at(p, {1, 1, 1, 0}), row_at(p, {0, 1, -1, -1})}};
    case 2:
      return {{row_at(t, {1, -1, 0}), row_at(t, {0, 1, 0}), row_at(t, {0, -1, 1})},
              {row_at(t, {1, 0}), row_at(t, {1, 1}), row_at(t, {0, 1})},
              {row_at(p, {1, 1, 0}), row_at(p, {0, 1, 1})}};
    case 1:
      return {{row_at(t, {1, 0}), row_at(t, {0, 1})},
              {row_at(t, {1}), row_at(t, {1})},
              {row_at(p, {1, 0}), row_at(p, {0, 1})}};
    default: throw Error("a block of the minimal algorithm has 1, 2 or 3 taps, not " + std::to_string(size));
  }
}

void append(Matrix& matrix, std::vector<Row> rows) {
  for (Row& row : rows) matrix.rows.push_back(std::move(row));
}

}  // namespace

Algorithm minimal_algorithm(const std::vector<int>& split) {
  const int taps = std::accumulate(split.begin(), split.end(), 0);
  Matrix operands{taps + 1, {}};
  Matrix coefficients{taps, {}};
  Matrix block_sums;
  Matrix totals{0, std::vector<Row>(2)};
  int first_tap = 0;
  for (const int size : split) {
    Block block = block_at(size, first_tap, operands.height());
    append(operands, std::move(block.operands));
    append(coefficients, std::move(block.coefficients));
    append(block_sums, std::move(block.sums));
    for (Row& total : totals.rows) total.push_back({totals.columns++, 1});
    first_tap += size;
  }
  block_sums.columns = operands.height();

  // The published 5-tap datapath sums each output's products in one flat adder.
  const bool flat = split.size() == 1 || split == std::vector<int>{3, 2};
  std::vector<Matrix> stages{std::move(block_sums), std::move(totals)};
  if (flat) stages = {combined(stages)};
  return {std::move(operands), std::move(coefficients), std::move(stages)};
}

std::vector<int> minimal_split(int taps) {
  if (taps == 7) return {3, 1, 3};
  // A block takes one multiplier more than it has taps, so the fewest blocks win.
  std::vector<int> split(taps / 3, 3);
  if (taps % 3 != 0) split.push_back(taps % 3);
  return split;
}

}  // namespace minfilt::detail
