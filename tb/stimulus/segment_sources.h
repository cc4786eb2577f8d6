#pragma once

#include <functional>

#include "tb/stimulus/segment.h"

namespace minfilt::tb {

/// Collects samples, and cuts them into segments. It refers to the plan.
class Segmenter {
 public:
  explicit Segmenter(const SegmentPlan& plan) : plan_(plan) {}

  void add(const SampleBlock& block);

  /// No more samples will come, so the rest is a segment too.
  void end() { ended_ = true; }

  bool needs_samples() const { return !ended_ && codes_.size() < plan_.length(); }

  /// Returns false if it needs samples, or has no more segments. It reuses the segment's memory.
  bool take(Segment& segment);

  uint64_t samples_added() const { return samples_added_; }

 private:
  const SegmentPlan& plan_;
  std::vector<int32_t> codes_;
  std::vector<double> residuals_;  ///< They reach only to the last block that had any.
  uint64_t samples_added_ = 0;
  uint64_t segments_taken_ = 0;
  bool ended_ = false;
};

/// Gives a padded input, segment by segment.
class SegmentSource {
 public:
  virtual ~SegmentSource() = default;

  /// Returns false at the end. Throws Error.
  virtual bool next(Segment& segment) = 0;

  /// The count includes the padding, and is known only at the end.
  virtual uint64_t total_samples() const = 0;

  virtual bool holds_samples() const { return true; }
};

class ReadSegments : public SegmentSource {
 public:
  /// `read` gives the next samples, and none at the end.
  ReadSegments(const SegmentPlan& plan, std::function<const SampleBlock&()> read)
      : segmenter_(plan), read_(std::move(read)) {}

  bool next(Segment& segment) override;
  uint64_t total_samples() const override { return segmenter_.samples_added(); }

 private:
  Segmenter segmenter_;
  std::function<const SampleBlock&()> read_;
};

class NoiseSegments : public SegmentSource {
 public:
  /// `plane` is placed for the first segment. `samples` counts the padding too.
  NoiseSegments(const SegmentPlan& plan, const NoisePlane& plane, uint64_t samples,
                std::function<void(uint64_t)> on_progress)
      : plan_(plan), plane_(plane), samples_(samples), on_progress_(std::move(on_progress)) {}

  bool next(Segment& segment) override;
  uint64_t total_samples() const override { return samples_; }
  bool holds_samples() const override { return false; }

 private:
  const SegmentPlan& plan_;
  NoisePlane plane_;
  uint64_t samples_;
  std::function<void(uint64_t)> on_progress_;
  uint64_t segments_taken_ = 0;
};

}  // namespace minfilt::tb
