#pragma once

#include <array>
#include <optional>
#include <vector>

#include "models/fast/aligned.h"
#include "models/fast/conversion.h"
#include "tb/score/checker.h"
#include "tb/score/checker_kernels.h"
#include "tb/score/long_comparison.h"
#include "tb/score/pair_correlation.h"
#include "tb/score/reference_tape.h"

namespace minfilt::tb {

/// Does the Checker's work in vectors of doubles, a block at a time. The checker and the plan must outlive it.
///
///   for each block of the segment: vector_checker.add(segment, block, phases, outputs);
///   std::optional<Score> score = vector_checker.take_score();
class VectorChecker {
 public:
  static bool suits(const Checker& checker) { return fits_doubles(checker) || checker.suits_int128(); }

  /// Returns whether doubles hold the outputs and the exact correlation. Only then can it use a tape.
  static bool fits_doubles(const Checker& checker);

  /// `block_tiles` is a multiple of fast::kSlackTiles. The score does not depend on it.
  /// A complete tape is played, and any other is recorded.
  VectorChecker(const Checker& checker, const SegmentPlan& plan, size_t block_tiles, ReferenceTape* tape = nullptr);

  /// `outputs` has an entry for each output of the netlist.
  void add(const Segment& segment, const Block& block, const fast::Phases& phases,
           const std::vector<fast::Codes>& outputs);

  /// Returns the score of the blocks since the last call. Returns nothing if the Checker must score them instead,
  /// because of a mismatch or of errors beyond a double's range.
  std::optional<Score> take_score();

 private:
  using Values = fast::AlignedVector<double>;
  using Taps = std::vector<std::vector<Tap>>;  ///< The taps for each two outputs of a tile's first row.

  Taps taps_for(const std::vector<double>& weights) const;
  void take_samples(const Segment& segment, const Block& block, const fast::Phases& phases);
  void deal_residuals(const Segment& segment, const Block& block);
  void correlate_two_lanes(int row, int lane, size_t tiles, bool samples_have_residuals);
  void compare(const fast::Codes& outputs, size_t count, int lane, double* residual, Energies& energies);
  bool rounds_to_actual(const double* exact, size_t count);

  const Checker& checker_;
  const SegmentPlan& plan_;
  ReferenceTape* tape_;
  fast::Phases layout_;  ///< The layout of samples_ and sample_residuals_.
  int fraction_;         ///< The exact correlation's fraction bits. Its last bit is the unit here.
  double output_scale_;
  std::optional<fast::Conversion> to_output_;

  std::optional<PairCorrelation> pairs_;
  Taps weight_codes_;                   ///< These replace pairs_ for wide samples or large sums.
  std::optional<LongComparison> long_;  ///< Its limbs replace both where doubles do not hold the correlation.
  std::vector<Taps> limb_taps_;
  std::vector<std::array<Values, 2>> limb_sums_;
  std::array<std::vector<const double*>, 2> limbs_of_a_lane_;
  Taps weight_residuals_;  ///< It is empty if all are zero.
  Taps weights_as_read_;

  Values samples_;
  Values sample_residuals_;
  std::array<Values, 2> exact_;
  std::array<Values, 2> residuals_;
  Values actual_;
  Values rounded_;
  fast::AlignedVector<int64_t> integers_;

  std::vector<Energies> energies_;  ///< The sums for each output of a tile.
  bool has_residuals_ = false;
  bool found_mismatch_ = false;
};

}  // namespace minfilt::tb
