#pragma once

#include <cstdint>
#include <vector>

#include "models/fast/layer_program.h"

namespace minfilt::fast {

/// A channel's samples, dealt to as many arrays as lie between two tiles, so that a place of the window finds its
/// samples for a row of tiles side by side.
struct SamplePlanes {
  explicit SamplePlanes(const Layer& layer);

  size_t place_of(size_t sample) const { return sample % advance * pitch + sample / advance; }
  size_t size() const { return advance * pitch; }

  size_t advance;
  size_t pitch;
};

/// Some tiles that are computed together: where their samples come from, and where their outputs go.
struct LayerBlock {
  /// Samples move in runs of this many. What a run writes beyond its use, a later one or the padding replaces.
  static constexpr size_t kRun = 8;

  struct Move {
    uint32_t from;  ///< A place in the SamplePlanes.
    uint32_t to;
  };

  /// How one place of the window gets its row.
  struct Reading {
    std::vector<Move> moves;
    std::vector<uint32_t> padding;
  };

  /// Tiles whose outputs, in one row, lie side by side.
  struct Strip {
    size_t entry;
    size_t tiles;
    int row;  ///< This and `column` are the first tile's first output.
    int column;
  };

  /// A tile that has fewer outputs than it could.
  struct ShortTile {
    size_t entry;
    int rows;
    int columns;
  };

  /// Takes the tiles from `first` to before `end`, in the order of the schedule.
  LayerBlock(const LayerProgram& program, int64_t first, int64_t end);

  /// Returns whether every tile's outputs depend on the node.
  bool always_reaches(const Node& node) const;

  size_t tiles;
  std::vector<Reading> readings;  ///< One for each of the program's samples.
  std::vector<Strip> strips;
  std::vector<ShortTile> short_tiles;

  /// The block reads no sample of a channel outside this range.
  size_t first_sample = SIZE_MAX;
  size_t end_sample = 0;
};

}  // namespace minfilt::fast
