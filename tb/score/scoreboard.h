#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "tb/score/checker.h"
#include "tb/score/vector_checker.h"
#include "tb/stimulus/segment_sources.h"

namespace minfilt::tb {

/// Compares a stream of outputs with the reference. It checks the same segments in the same way as the fast engine
/// does, so that their figures agree to the last digit. The netlist and the weights must outlive it.
class Scoreboard {
 public:
  Scoreboard(const Netlist& netlist, const Weights& weights);
  Scoreboard(const Scoreboard&) = delete;
  Scoreboard& operator=(const Scoreboard&) = delete;

  void add_samples(const SampleBlock& block);
  void check(const std::vector<Int128>& outputs);

  /// Call it after the last output: an output that never came is a mismatch too.
  Accuracy finish();

 private:
  void take_segments();
  void score_first_segment(size_t outputs);
  std::optional<Score> score_in_vectors(const Segment& segment, size_t outputs);

  Checker checker_;
  SegmentPlan plan_;
  Segmenter segmenter_;
  std::optional<VectorChecker> vector_checker_;
  std::deque<Segment> segments_;  ///< The segments that wait for their outputs.
  Segment spare_;                 ///< A finished segment, whose memory serves the next.
  std::vector<Int128> outputs_;
  uint64_t outputs_scored_ = 0;
  Score score_;
};

}  // namespace minfilt::tb
