#include "models/algorithm/families.h"

namespace minfilt::detail {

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

}  // namespace minfilt::detail
