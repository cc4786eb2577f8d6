#include "tb/stimulus/segment_sources.h"

#include "tb/stimulus/residuals.h"

namespace minfilt::tb {
namespace {

/// `taken` gets the first `length` values, and `values` keeps those from `step` on.
template <class Value>
void cut(std::vector<Value>& values, std::vector<Value>& taken, size_t step, size_t length) {
  taken.swap(values);
  values.assign(taken.begin() + static_cast<std::ptrdiff_t>(std::min(step, taken.size())), taken.end());
  if (!taken.empty()) taken.resize(length);
}

}  // namespace

// The linker might otherwise take the vectors' code from a folder that is hardly optimised.
[[gnu::flatten]] void Segmenter::add(const SampleBlock& block) {
  if (any_nonzero(block.residuals)) {
    residuals_.resize(codes_.size());
    residuals_.insert(residuals_.end(), block.residuals.begin(), block.residuals.end());
  }
  codes_.insert(codes_.end(), block.codes.begin(), block.codes.end());
  samples_added_ += block.codes.size();
}

bool Segmenter::take(Segment& segment) {
  const size_t length = std::min(codes_.size(), plan_.length());
  if (needs_samples() || !plan_.shape(segment, segments_taken_, length)) return false;
  ++segments_taken_;
  cut(codes_, segment.codes, plan_.step(), length);
  cut(residuals_, segment.residuals, plan_.step(), length);
  if (!any_nonzero(segment.residuals)) segment.residuals.clear();
  return true;
}

bool ReadSegments::next(Segment& segment) {
  while (segmenter_.needs_samples()) {
    const SampleBlock& block = read_();
    segmenter_.add(block);
    if (block.codes.empty()) segmenter_.end();
  }
  return segmenter_.take(segment);
}

bool NoiseSegments::next(Segment& segment) {
  const uint64_t first = std::min(segments_taken_ * plan_.step(), samples_);
  on_progress_(first);
  if (!plan_.shape(segment, segments_taken_++, std::min<uint64_t>(samples_ - first, plan_.length()))) return false;
  NoisePlane& plane = segment.noise.emplace(plane_);
  (plan_.is_image() ? plane.top : plane.left) +=
      static_cast<int64_t>(plan_.is_image() ? first / segment.columns : first);
  return true;
}

}  // namespace minfilt::tb
