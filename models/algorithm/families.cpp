#include "models/algorithm/families.h"

#include <stdexcept>

namespace minfilt::detail {
namespace {

Bilinear three_taps() {
  const Matrix b{
      4, {row_at(0, {1, 0, -1, 0}), row_at(0, {0, 1, 1, 0}), row_at(0, {0, -1, 1, 0}), row_at(0, {0, 1, 0, -1})}};
  const Matrix g{3, {row_at(0, {1, 0, 0}), row_at(0, {1, 1, 1}, 2), row_at(0, {1, -1, 1}, 2), row_at(0, {0, 0, 1})}};
  const Matrix a{4, {row_at(0, {1, 1, 1, 0}), row_at(0, {0, 1, -1, -1})}};
  return {{b}, g, {a}};
}

Bilinear minimal_block(int taps) {
  switch (taps) {
    case 3: return three_taps();
    case 2: return two_parallel_block();
    case 1: return direct_block({1, 2});
    default: throw std::logic_error("a block of the minimal algorithm has 1, 2 or 3 taps");
  }
}

}  // namespace

Bilinear direct_block(const Correlation& correlation) {
  const int taps_read = correlation.mirror == 0 ? correlation.taps : (correlation.taps + 1) / 2;
  Matrix operands{correlation.samples(), {}};
  Matrix coefficients{correlation.taps, {}};
  Matrix sums{correlation.outputs * taps_read, std::vector<Row>(correlation.outputs)};
  for (int output = 0; output < correlation.outputs; ++output) {
    const int first = output * correlation.stride;
    for (int tap = 0; tap < taps_read; ++tap) {
      sums.rows[output].push_back({operands.height(), 1});
      coefficients.rows.push_back(row_at(tap, {1}));
      Row& operand = operands.rows.emplace_back(row_at(first + tap, {1}));
      const int image = correlation.taps - 1 - tap;
      if (correlation.mirror != 0 && image != tap) operand.push_back({first + image, correlation.mirror});
    }
  }
  return {{std::move(operands)}, std::move(coefficients), {std::move(sums)}};
}

Algorithm direct_algorithm(int taps, int outputs, int stride, int mirror) {
  const Correlation correlation{taps, outputs, stride, mirror};
  return {direct_block(correlation), correlation};
}

Bilinear two_parallel_block() {
  const Matrix b{3, {row_at(0, {1, -1, 0}), row_at(0, {0, 1, 0}), row_at(0, {0, -1, 1})}};
  const Matrix g{2, {row_at(0, {1, 0}), row_at(0, {1, 1}), row_at(0, {0, 1})}};
  const Matrix a{3, {row_at(0, {1, 1, 0}), row_at(0, {0, 1, 1})}};
  return {{b}, g, {a}};
}

Algorithm minimal_algorithm(const std::vector<int>& split, int stride) {
  Bilinear matrices = sum_of_blocks(split, 2, stride, minimal_block);
  // The published 5-tap datapath sums each output's products in one flat adder.
  if (split == std::vector<int>{3, 2}) matrices.post_adders = {combined(matrices.post_adders)};
  const Correlation correlation{matrices.coefficients.columns, 2, stride};
  return {std::move(matrices), correlation};
}

std::vector<int> minimal_split(int taps) {
  if (taps == 7) return {3, 1, 3};
  // A block takes one multiplier more than it has taps, so the fewest blocks win.
  std::vector<int> split(taps / 3, 3);
  if (taps % 3 != 0) split.push_back(taps % 3);
  return split;
}

Algorithm custom_algorithm(const Algorithm& block, const std::vector<int>& split, int stride) {
  Bilinear matrices = sum_of_blocks(split, block.outputs(), stride, [&block](int taps) {
    if (taps == 1 && block.taps() > 1) return direct_block({1, block.outputs()});
    return with_shifts_alone(truncated(block.matrices(), taps));
  });
  const Correlation correlation{matrices.coefficients.columns, block.outputs(), stride};
  return {std::move(matrices), correlation};
}

}  // namespace minfilt::detail
