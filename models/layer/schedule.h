#pragma once

#include <cstdint>
#include <optional>

#include "models/layer/shape.h"

namespace minfilt {

/// The number of channels that a layer works on in one cycle.
struct Parallelism {
  int groups = 1;
  int inputs = 1;  ///< This and `outputs` count the channels of each group.
  int outputs = 1;
};

/// Cuts one direction of a layer into tiles of outputs, and its input into blocks.
///
/// A kernel with dilation d is an ordinary one on every d-th sample. So the outputs of its tile lie `spacing` apart,
/// and that many tiles interleave.
class TileAxis {
 public:
  TileAxis(const LayerAxis& axis, int tile_outputs);

  /// Returns the stride that a tile's own algorithm has.
  static int tile_stride(const LayerAxis& axis);

  int tile_outputs() const { return tile_outputs_; }
  int spacing() const { return spacing_; }
  int tiles() const;
  int first_output(int tile) const { return tile / spacing_ * spacing_ * tile_outputs_ + tile % spacing_; }

  /// Counts the outputs of a tile that lie within the layer's output.
  int outputs_of(int tile) const;

  /// Returns the sample at a place of a tile's window. It may lie in the padding, or beyond.
  int64_t sample(int tile, int place) const {
    return int64_t{first_output(tile)} * axis_.stride + int64_t{place} * axis_.dilation - axis_.padding_before;
  }
  bool holds(int64_t sample) const { return sample >= 0 && sample < axis_.size; }

  int block_size() const { return tile_outputs_ * axis_.stride; }
  int blocks() const { return (axis_.size - 1) / block_size() + 1; }
  int first_block(int tile) const { return nearest_block(sample(tile, 0)); }
  int last_block(int tile) const;

 private:
  int nearest_block(int64_t sample) const;

  LayerAxis axis_;
  int tile_outputs_;
  int spacing_;
};

/// A layer's cycles with a source that is never idle and a sink that is always ready. Cycle 0 follows reset.
struct LayerCycles {
  int64_t total = 0;    ///< One image's cycles, including the one in which its last output passes.
  int64_t latency = 0;  ///< The cycle in which the first output passes.
};

/// The order of a layer's work, and of its streams.
///
/// Blocks of pixels arrive in raster order, each in as many beats as its channels need. Tiles are computed in raster
/// order too. A tile takes one *step*, a cycle, for each set of parallel groups, within that for each set of output
/// channels, and within that for each set of input channels. The last of those gives a beat of outputs.
class LayerSchedule {
 public:
  LayerSchedule(const LayerShape& shape, int tile_rows, int tile_columns, const Parallelism& parallel);

  const TileAxis& down() const { return down_; }
  const TileAxis& across() const { return across_; }
  const Parallelism& parallel() const { return parallel_; }

  int group_passes() const { return passes(shape_.groups, parallel_.groups); }
  int output_passes() const { return passes(shape_.outputs_of_a_group(), parallel_.outputs); }
  int input_passes() const { return passes(shape_.inputs_of_a_group(), parallel_.inputs); }

  /// These count the parallel groups, output channels and input channels that have work in their last pass.
  int last_groups() const { return (shape_.groups - 1) % parallel_.groups + 1; }
  int last_outputs() const { return (shape_.outputs_of_a_group() - 1) % parallel_.outputs + 1; }
  int last_inputs() const { return (shape_.inputs_of_a_group() - 1) % parallel_.inputs + 1; }

  int64_t tiles() const { return int64_t{down_.tiles()} * across_.tiles(); }
  int64_t steps_of_a_tile() const { return int64_t{group_passes()} * output_passes() * input_passes(); }
  int64_t steps() const { return tiles() * steps_of_a_tile(); }

  /// A step's tile, and its first group, output channel and input channel. Channels count within their group.
  struct Step {
    int row = 0;
    int column = 0;
    int group = 0;
    int output = 0;
    int input = 0;
  };
  Step step(int64_t number) const;
  /// Returns whether a parallel group and its parallel input channel have work in a step.
  bool has_input(const Step& at, int group, int input) const {
    return at.group + group < shape_.groups && at.input + input < shape_.inputs_of_a_group();
  }
  bool ends_a_sum(int64_t step_number) const { return (step_number + 1) % input_passes() == 0; }

  int block_pixels() const { return down_.block_size() * across_.block_size(); }
  int64_t blocks() const { return int64_t{down_.blocks()} * across_.blocks(); }
  int beats_of_a_block() const { return group_passes() * input_passes(); }

  /// A tile waits for its newest block. No tile from this one on reads a block before its oldest.
  int64_t newest_block(int64_t tile) const;
  int64_t oldest_block(int64_t tile) const;

  /// Returns the blocks that the line buffers hold: enough for one tile while the next one's blocks arrive.
  int64_t buffered_blocks() const { return buffered_blocks_; }

  // A beat's lanes go by group, channel, row and column.
  int input_lanes() const { return parallel_.groups * parallel_.inputs * block_pixels(); }
  int output_lanes() const {
    return parallel_.groups * parallel_.outputs * down_.tile_outputs() * across_.tile_outputs();
  }
  int64_t input_beats() const { return blocks() * beats_of_a_block(); }
  int64_t output_beats() const { return steps() / input_passes(); }

  // These return the index, as LayerShape lays out the image, of what a lane carries, or nothing if it is unused.
  std::optional<int64_t> input_index(int64_t beat, int lane) const;
  std::optional<int64_t> output_index(int64_t beat, int lane) const;

  /// Counts the cycles with `depth` register stages besides those of the window and the memories.
  LayerCycles cycles(int depth) const;

 private:
  static int passes(int channels, int parallel) { return (channels + parallel - 1) / parallel; }

  LayerShape shape_;
  TileAxis down_;
  TileAxis across_;
  Parallelism parallel_;
  int64_t buffered_blocks_ = 1;
};

}  // namespace minfilt
