#pragma once

#include <algorithm>
#include <cstdint>

#include "models/fast/views.h"
#include "models/netlist/netlist.h"

namespace minfilt::fast {

/// The size of some samples: a part of a signal, or whole rows of an image.
struct Extent {
  size_t rows = 1;
  size_t columns = 0;
};

/// Tiles of one row of tiles, which are computed together.
struct Block {
  size_t row = 0;  ///< This and `column` locate the block's first sample in the extent.
  size_t column = 0;
  BlockShape shape;
};

/// Cuts the tiles over some samples into the blocks that a Machine runs, and finds each output's place.
class Tiling {
 public:
  explicit Tiling(const Netlist& netlist)
      : across_(netlist.design.across()),
        down_(netlist.design.down()),
        lead_(netlist.window_length / across_.advance() - 1) {}

  size_t outputs_in(const Extent& extent) const { return output_rows(extent) * outputs_in_row(extent); }
  size_t outputs_in_row(const Extent& extent) const {
    return across_.outputs_from(static_cast<int64_t>(extent.columns));
  }

  template <class Action>
  void for_each_block(const Extent& extent, size_t most_tiles, const Action& action) const {
    const size_t rows = output_rows(extent);
    const size_t columns = outputs_in_row(extent);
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
    int index = 0;  ///< The output's index in the netlist.
    size_t count = 0;
    size_t first = 0;  ///< This and `step` count the extent's outputs, row by row.
    size_t step = 0;
  };

  template <class Action>
  void for_each_lane(const Extent& extent, const Block& block, const Action& action) const {
    for (int row = 0; row < block.shape.rows; ++row) {
      const size_t first = (block.row / down_.stride + row) * outputs_in_row(extent) + block.column / across_.stride;
      for (int lane = 0; lane < across_.outputs; ++lane) {
        action(Lane{row * across_.outputs + lane, block.shape.tiles_with(row, lane), first + lane,
                    static_cast<size_t>(across_.outputs)});
      }
    }
  }

  /// Fills the phases with the samples under a block. `samples` holds the extent's, row by row.
  void deal(const Extent& extent, const int32_t* samples, const Block& block, const Phases& phases) const;

  /// Counts the samples under a block, in one row of the window, that lie within the extent.
  size_t samples_under(const Extent& extent, const Block& block, int row) const;

  const Direction& across() const { return across_; }
  const Direction& down() const { return down_; }

  /// Returns the entries that a block needs in each phase, beyond one for each tile.
  size_t lead() const { return lead_; }

 private:
  size_t output_rows(const Extent& extent) const { return down_.outputs_from(static_cast<int64_t>(extent.rows)); }

  Direction across_;
  Direction down_;
  size_t lead_;
};

}  // namespace minfilt::fast
