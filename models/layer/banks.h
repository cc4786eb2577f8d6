#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "models/layer/layer.h"

namespace minfilt::detail {

/// Divides one direction of a layer's line buffers into banks, so that a window reads each bank at most once.
///
/// The pixels of a block fall into *sets*, which a window reads from the same blocks. A set has some banks, and block n
/// lies in bank n % banks. A window reads `taps` blocks of a set, block_step() apart. Which set a place of the window
/// reads depends on the tile's *phase*, its number among the tiles that a dilation interleaves.
class AxisBanks {
 public:
  struct Set {
    std::vector<int> pixels;
    int banks = 1;
    int taps = 0;
    std::vector<int64_t> first_blocks;  ///< By phase, for the first tiles. Later tiles add their spacing.
  };

  struct Origin {
    int set = 0;
    int pixel = 0;  ///< An index into the set's pixels.
  };

  /// `places` are those of the window that the arithmetic reads, in order.
  AxisBanks(const TileAxis& axis, std::vector<int> places);

  const std::vector<int>& places() const { return places_; }
  const std::vector<Set>& sets() const { return sets_; }
  int phases() const { return phases_; }
  int64_t block_step() const { return block_step_; }

  Origin origin(int place, int phase) const { return origins_[pixel_of(place, phase)]; }
  int tap_of(int place) const { return place / period_; }

  /// Counts the banks of a set that the image reaches, and the blocks in each.
  int banks_in_use(const Set& set) const { return std::min(set.banks, axis_.blocks()); }
  int64_t blocks_in_a_bank(const Set& set) const { return (axis_.blocks() - 1) / set.banks + 1; }

 private:
  int pixel_of(int place, int phase) const;

  TileAxis axis_;
  std::vector<int> places_;
  int phases_;
  int period_;  ///< Places this far apart read the same pixel of their blocks.
  int64_t block_step_;
  std::vector<Set> sets_;
  std::vector<Origin> origins_;  ///< By pixel of a block.
};

/// A layer's line buffers: a memory for each pair of a bank of rows and a bank of columns. A word holds the set's
/// pixels of one beat. Each memory is a ring, just deep enough for the blocks that the schedule buffers.
class LayerBanks {
 public:
  explicit LayerBanks(const Layer& layer);

  const AxisBanks down;
  const AxisBanks across;

  /// Counts the words of each memory of two sets.
  int64_t words(const AxisBanks::Set& rows, const AxisBanks::Set& columns) const;

  int64_t bits() const;

 private:
  const Layer& layer_;
};

/// This remainder is never negative.
inline int64_t modulo(int64_t value, int64_t divisor) {
  return (value % divisor + divisor) % divisor;
}

}  // namespace minfilt::detail
