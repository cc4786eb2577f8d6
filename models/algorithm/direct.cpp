#include "models/algorithm/families.h"

namespace minfilt::detail {

Algorithm direct_algorithm(int taps, int outputs) {
  Matrix operands{outputs + taps - 1, {}};
  Matrix coefficients{taps, {}};
  Matrix sums{outputs * taps, std::vector<Row>(outputs)};
  for (int output = 0; output < outputs; ++output) {
    for (int tap = 0; tap < taps; ++tap) {
      sums.rows[output].push_back({operands.height(), 1});
      operands.rows.push_back(row_at(output + tap, {1}));
      coefficients.rows.push_back(row_at(tap, {1}));
    }
  }
  return {std::move(operands), std::move(coefficients), {std::move(sums)}};
}

}  // namespace minfilt::detail
