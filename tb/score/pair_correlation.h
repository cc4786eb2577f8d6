#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "models/fast/aligned.h"
#include "tb/score/checker_kernels.h"
#include "tb/stimulus/segment.h"

namespace minfilt::tb {

/// Correlates samples of up to 16 bits exactly. One instruction multiplies two of them and adds, which is two to four
/// times as fast as doubles. Weights whose sums outgrow 32 bits are cut into a low and a high limb.
class PairCorrelation {
 public:
  /// Returns the low limb's bits: 0 if one limb will do, and nothing if two will not.
  static std::optional<int> cut_for(const Format& input, const std::vector<int64_t>& weights);

  /// `layout` has no data. The plan must outlive this object.
  PairCorrelation(const SegmentPlan& plan, const fast::Phases& layout, const std::vector<int64_t>& weights, int cut);

  void take_samples(const fast::Phases& phases, size_t tiles);

  /// Correlates the outputs `lane`, which is even, and `lane` + 1 in one row of each tile.
  void correlate(int row, int lane, size_t tiles, const std::array<double*, 2>& sums) const;

 private:
  const SegmentPlan& plan_;
  fast::Phases layout_;
  int cut_;
  fast::AlignedVector<int32_t> pairs_;      ///< Each even place of the window, with the next in its high half.
  std::vector<std::vector<PairTap>> taps_;  ///< The taps for each two outputs of a tile's first row.
};

}  // namespace minfilt::tb
