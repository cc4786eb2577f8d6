#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "models/fast/views.h"
#include "models/netlist/netlist.h"
#include "tb/bench/random.h"
#include "tb/bench/samples.h"

namespace minfilt::tb {

/// Noise in a rectangle, with zeros around it.
struct NoisePlane {
  RandomSequence sequence;
  Format format;
  Shape size;
  int64_t top = 0;  ///< Where the segment's first sample lies. It is negative in the padding.
  int64_t left = 0;
};

/// All the samples under some consecutive tiles: a stretch of a signal, or whole rows of an image. Neighbours overlap,
/// so each can be computed and judged alone.
struct Segment {
  uint64_t first_output = 0;
  size_t rows = 1;
  size_t columns = 0;
  std::vector<int32_t> codes;       ///< Their low 32 bits, row by row.
  std::vector<double> residuals;    ///< Empty if all are zero.
  std::optional<NoisePlane> noise;  ///< In place of `codes`, so that each thread draws its own.

  SampleBlock samples(const Format& format) const;
};

/// Tiles of one row of tiles, which are computed together.
struct Block {
  size_t row = 0;  ///< Of its first sample in the segment, as is the next.
  size_t column = 0;
  fast::BlockShape shape;
};

/// Where a design's input is cut into segments, and those into blocks. Error figures are summed by segment, so the cuts
/// depend on the design alone: not on the engine, the threads or the processor.
class SegmentPlan {
 public:
  static constexpr size_t kSamples = size_t{1} << 16;

  explicit SegmentPlan(const Netlist& netlist, size_t samples_wanted = kSamples);

  /// The samples from one segment to the next, and the samples in each but the last.
  size_t step() const { return step_; }
  size_t length() const { return length_; }

  /// Sets the place and the shape of the next segment, which has this many samples. False if it gives no output.
  bool shape(Segment& segment, uint64_t index, size_t samples) const;

  size_t outputs_in(const Segment& segment) const { return output_rows(segment) * outputs_in_row(segment); }
  size_t outputs_in_row(const Segment& segment) const {
    return across_.outputs_from(static_cast<int64_t>(segment.columns));
  }

  template <class Action>
  void for_each_block(const Segment& segment, size_t most_tiles, const Action& action) const {
    const size_t rows = output_rows(segment);
    const size_t columns = outputs_in_row(segment);
    for (size_t row = 0; row < rows; row += down_.outputs) {
      for (size_t column = 0; column < columns; column += most_tiles * across_.outputs) {
        const size_t outputs = std::min(columns - column, most_tiles * across_.outputs);
        const size_t tiles = (outputs + across_.outputs - 1) / across_.outputs;
        action(Block{row * down_.stride,
                     column * across_.stride,
                     {tiles, static_cast<int>(std::min<size_t>(rows - row, down_.outputs)),
                      static_cast<int>(outputs - (tiles - 1) * across_.outputs)}});
      }
    }
  }

  /// One output of each of a block's tiles.
  struct Lane {
    int index = 0;  ///< Among the netlist's outputs.
    size_t count = 0;
    size_t first = 0;  ///< Among the segment's outputs, as is the next.
    size_t step = 0;
  };

  template <class Action>
  void for_each_lane(const Segment& segment, const Block& block, const Action& action) const {
    for (int row = 0; row < block.shape.rows; ++row) {
      const size_t first = (block.row / down_.stride + row) * outputs_in_row(segment) + block.column / across_.stride;
      for (int lane = 0; lane < across_.outputs; ++lane) {
        action(Lane{row * across_.outputs + lane, block.shape.tiles_with(row, lane), first + lane,
                    static_cast<size_t>(across_.outputs)});
      }
    }
  }

  /// Fills the phases with the samples under a block.
  void deal(const Segment& segment, const Block& block, const fast::Phases& phases) const;

  bool is_image() const { return width_ != 0; }
  const Direction& across() const { return across_; }
  const Direction& down() const { return down_; }

  /// The entries that a block needs in each phase, beyond one for each tile.
  size_t lead() const { return lead_; }

 private:
  size_t output_rows(const Segment& segment) const { return down_.outputs_from(static_cast<int64_t>(segment.rows)); }

  Direction across_;
  Direction down_;
  size_t width_;  ///< 0 in one dimension.
  size_t lead_;
  size_t step_ = 0;
  size_t length_ = 0;
  uint64_t outputs_in_step_ = 0;
};

}  // namespace minfilt::tb
