#include "models/algorithm/families.h"

namespace minfilt::detail {

Algorithm custom_algorithm(const Algorithm& block, const std::vector<int>& split, int stride) {
  Bilinear matrices = sum_of_blocks(split, block.outputs(), stride, [&block](int taps) {
    if (taps == 1 && block.taps() > 1) return direct_block({1, block.outputs()});
    return with_shifts_alone(truncated(block.matrices(), taps));
  });
  const Correlation correlation{matrices.coefficients.columns, block.outputs(), stride};
  return {std::move(matrices), correlation};
}

}  // namespace minfilt::detail
