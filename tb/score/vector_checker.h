#pragma once

#include <array>
#include <optional>
#include <vector>

#include "models/fast/aligned.h"
#include "models/fast/conversion.h"
#include "tb/score/checker.h"
#include "tb/score/checker_kernels.h"
#include "tb/score/pair_correlation.h"
#include "tb/score/reference_tape.h"

namespace minfilt::tb {

/// The Checker's work in vectors of doubles, a block at a time. It refers to the checker and the plan.
///
///   for each block of the segment: vector_checker.add(segment, block, phases, outputs);
///   std::optional<Score> score = vector_checker.take_score();
class VectorChecker {
 public:
  /// Whether doubles hold the outputs and the exact correlation.
  static bool suits(const Checker& checker);

  /// `block_tiles` is a multiple of fast::kSlackTiles. The score does not depend on it.
  /// A complete tape is played, and any other is recorded.
  VectorChecker(const Checker& checker, const SegmentPlan& plan, size_t block_tiles, ReferenceTape* tape = nullptr);

  /// `outputs` has an entry for each of the netlist's.
  void add(const Segment& segment, const Block& block, const fast::Phases& phases,
           const std::vector<fast::Codes>& outputs);

  /// Of the blocks since the last call. Empty if the Checker must look: at a mismatch, or at errors beyond a double's
  /// range.
  std::optional<Score> take_score();

 private:
  using Values = fast::AlignedVector<double>;
  using Taps = std::vector<std::vector<Tap>>;  ///< For each two outputs of a tile's first row.

  Taps taps_for(const std::vector<double>& weights) const;
  void take_samples(const Segment& segment, const Block& block, const fast::Phases& phases);
  void deal_residuals(const Segment& segment, const Block& block);
  void correlate_two_lanes(int row, int lane, size_t tiles, bool samples_have_residuals);
  void compare(const fast::Codes& outputs, size_t count, double* exact, double* residual, Energies& energies);
  bool rounds_to_actual(const double* exact, size_t count);

  const Checker& checker_;
  const SegmentPlan& plan_;
  ReferenceTape* tape_;
  fast::Phases layout_;  ///< Of samples_ and sample_residuals_.
  int fraction_;         ///< Of the exact correlation, whose last bit is the unit here.
  double output_scale_;
  std::optional<fast::Conversion> to_output_;

  std::optional<PairCorrelation> pairs_;
  Taps weight_codes_;      ///< In place of pairs_, for wide samples or large sums.
  Taps weight_residuals_;  ///< Empty if all are zero.
  Taps weights_as_read_;

  Values samples_;
  Values sample_residuals_;
  std::array<Values, 2> exact_;
  std::array<Values, 2> residuals_;
  Values actual_;
  Values rounded_;
  fast::AlignedVector<int64_t> integers_;

  std::vector<Energies> energies_;  ///< By output of a tile.
  bool has_residuals_ = false;
  bool found_mismatch_ = false;
};

}  // namespace minfilt::tb
