#include "models/fast/tiling.h"

#include "models/fast/kernels.h"

namespace minfilt::fast {

size_t Tiling::samples_under(const Extent& extent, const Block& block, int row) const {
  if (block.row + row >= extent.rows) return 0;
  return std::min(extent.columns - block.column, (block.shape.tiles + lead_) * across_.advance());
}

void Tiling::deal(const Extent& extent, const int32_t* samples, const Block& block, const Phases& phases) const {
  for (int row = 0; row < down_.span(); ++row) {
    const size_t count = samples_under(extent, block, row);
    const int32_t* first = count == 0 ? nullptr : samples + (block.row + row) * extent.columns + block.column;
    deal_row(first, count, phases, row, block.shape.tiles + lead_);
  }
}

}  // namespace minfilt::fast
