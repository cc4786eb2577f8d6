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

  /// `Code` is Int128 or int64_t.
  template <class Code = Int128>
  void check(const std::vector<Code>& outputs);

  /// Call it after the last output: an output that never came is a mismatch too.
  Accuracy finish();

 private:
  void take_segments();
  void score_first_segment(size_t outputs);
  template <class Code>
  std::optional<Score> score_in_vectors(const Segment& segment, const Code* codes, size_t count);

  Checker checker_;
  SegmentPlan plan_;
  Segmenter segmenter_;
  std::optional<VectorChecker> vector_checker_;
  std::deque<Segment> segments_;  ///< The segments that wait for their outputs.
  Segment spare_;                 ///< A finished segment, whose memory serves the next.

  // The outputs that wait are the first of one of these vectors. They are short until one does not fit a double.
  std::vector<int64_t> short_outputs_;
  std::vector<Int128> outputs_;
  size_t held_ = 0;
  bool are_short_ = false;

  uint64_t outputs_scored_ = 0;
  Score score_;
};

}  // namespace minfilt::tb
