#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "models/fast/tiling.h"
#include "tb/stimulus/random.h"
#include "tb/stimulus/samples.h"

namespace minfilt::tb {

/// Noise in a rectangle, with zeros around it.
struct NoisePlane {
  RandomSequence sequence;
  Format format;
  Shape size;
  int64_t top = 0;  ///< The segment's first sample lies here. The place is negative in the padding.
  int64_t left = 0;
};

/// All the samples under some consecutive tiles: a chunk of a signal, or whole rows of an image. Neighbours overlap,
/// so each can be computed and checked alone.
struct Segment : fast::Extent {
  uint64_t first_output = 0;
  std::vector<int32_t> codes;       ///< The codes' low 32 bits, row by row.
  std::vector<double> residuals;    ///< It is empty if all are zero.
  std::optional<NoisePlane> noise;  ///< It replaces `codes`, so that each thread draws its own.

  SampleBlock samples(const Format& format) const;
};

using fast::Block;

/// Cuts a design's input into segments, and those into blocks. Error figures are summed by segment, so the cuts
/// depend on the design alone: not on the engine, the threads or the processor.
class SegmentPlan : public fast::Tiling {
 public:
  static constexpr size_t kSamples = size_t{1} << 16;

  explicit SegmentPlan(const Netlist& netlist, size_t samples_wanted = kSamples);

  /// Segments start step() samples apart, and each but the last has length() samples.
  size_t step() const { return step_; }
  size_t length() const { return length_; }

  /// Sets the place and the shape of a segment with this many samples. Returns false if it gives no output.
  bool shape(Segment& segment, uint64_t index, size_t samples) const;

  /// Fills the phases with the samples under a block.
  void deal(const Segment& segment, const Block& block, const fast::Phases& phases) const;

  bool is_image() const { return width_ != 0; }

 private:
  size_t width_;  ///< The image's width is 0 for a signal.
  size_t step_ = 0;
  size_t length_ = 0;
  uint64_t outputs_in_step_ = 0;
};

}  // namespace minfilt::tb
