#include "models/algorithm/families.h"

// These are the structures of Parker and Parhi, "Low-Area/Power Parallel FIR Digital Filter Implementations".
// Transposing them keeps their operator counts, and puts every delay ahead of the multipliers, where wires are narrow.
// The matrices repeat an operand for each tap of a subfilter; the netlist turns the repeats into delays.
namespace minfilt::detail {
namespace {

Bilinear three_parallel_block() {
  const Matrix differences{
      5, {row_at(0, {1, -1}), row_at(3, {1, -1}), row_at(1, {1, -1}), row_at(2, {-1, 1}), row_at(2, {1})}};
  const Matrix b{5,
                 {row_at(0, {1}), row_at(2, {1, 1}), row_at(1, {1}), row_at(2, {1}), row_at(3, {1}), row_at(4, {1})}};
  const Matrix g{
      3, {row_at(0, {1}), row_at(1, {1}), row_at(2, {1}), row_at(0, {1, 1}), row_at(1, {1, 1}), row_at(0, {1, 1, 1})}};
  const Matrix a{6, {row_at(0, {1, 0, 0, 1, 0, 1}), row_at(0, {0, -1, 0, 1, 1, 1}), row_at(0, {0, 0, -1, 0, 1, 1})}};
  return {{differences, b}, g, {a}};
}

/// Returns `count` copies of a matrix, each `step` columns further on.
Matrix repeated(const Matrix& matrix, int count, int step) {
  Matrix copies{(count - 1) * step + matrix.columns, {}};
  for (int copy = 0; copy < count; ++copy) {
    for (Row row : matrix.rows) {
      for (Entry& entry : row) entry.column += copy * step;
      copies.rows.push_back(std::move(row));
    }
  }
  return copies;
}

/// Reorders values that are laid out as `rows` x `columns` into `columns` x `rows`.
Matrix regrouping(int rows, int columns) {
  Matrix matrix{rows * columns, {}};
  for (int column = 0; column < columns; ++column) {
    for (int row = 0; row < rows; ++row) matrix.rows.push_back(row_at(row * columns + column, {1}));
  }
  return matrix;
}

/// Puts a whole subfilter in the place of each of the structure's multipliers.
Bilinear around(const Bilinear& structure, const Bilinear& subfilter) {
  const int lanes = structure.coefficients.columns;
  const int count = structure.coefficients.height();
  const int samples = subfilter.pre_adders.front().columns;
  const int taps = subfilter.coefficients.columns;
  const int outputs = subfilter.post_adders.back().height();
  const auto for_each_subfilter = [count](const Matrix& stage) { return kronecker(identity(count), stage); };

  Bilinear whole;
  for (const Matrix& stage : structure.pre_adders) {
    whole.pre_adders.push_back(repeated(stage, samples, whole.pre_adders.empty() ? lanes : stage.columns));
  }
  whole.pre_adders.back() = regrouping(samples, count) * whole.pre_adders.back();
  for (const Matrix& stage : subfilter.pre_adders) whole.pre_adders.push_back(for_each_subfilter(stage));
  whole.coefficients = for_each_subfilter(subfilter.coefficients) *
                       (regrouping(taps, count) * repeated(structure.coefficients, taps, lanes));
  for (const Matrix& stage : subfilter.post_adders) whole.post_adders.push_back(for_each_subfilter(stage));
  whole.post_adders.push_back(repeated(structure.post_adders.front(), outputs, count) * regrouping(count, outputs));
  return whole;
}

Bilinear ffa_block(int taps, int outputs) {
  Bilinear block = direct_block({(taps + outputs - 1) / outputs, 1});
  const std::vector<int> cascade = ffa_cascade(outputs);
  for (auto lanes = cascade.rbegin(); lanes != cascade.rend(); ++lanes) {
    block = around(*lanes == 2 ? two_parallel_block() : three_parallel_block(), block);
  }
  block.pre_adders.pop_back();  // The direct subfilters' own stage is the identity.
  return truncated(std::move(block), taps);
}

}  // namespace

// The 2-parallel structures go outside: 6 outputs then take 42 adders around the subfilters, not 44.
std::vector<int> ffa_cascade(int outputs) {
  std::vector<int> cascade;
  for (const int lanes : {2, 3}) {
    for (; outputs % lanes == 0; outputs /= lanes) cascade.push_back(lanes);
  }
  return outputs == 1 ? cascade : std::vector<int>{};
}

Algorithm ffa_algorithm(int taps, int outputs, int stride) {
  const auto block_of = [outputs](int size) {
    return size == 1 ? direct_block({1, outputs}) : ffa_block(size, outputs);
  };
  return {sum_of_blocks(phase_sizes(taps, stride), outputs, stride, block_of), {taps, outputs, stride}};
}

}  // namespace minfilt::detail
