#pragma once

#include <cstdint>
#include <vector>

#include "models/netlist/netlist.h"

namespace minfilt::detail {

/// Returns the number of image rows that the line buffers hold, which is 0 in one dimension.
int buffered_rows(const Design& design);

/// Throws Error if a two-dimensional design's image is smaller than its kernel, or passes a limit.
void check_image(const Design& design);

/// The line buffers of a two-dimensional design as hardware: a memory for each line, whose word is a beat.
struct RasterLayout {
  explicit RasterLayout(const Design& design);

  int lines;
  int words;  ///< The words in a line.
  int bands;  ///< The rows of tiles.
  int last_band_outputs;
  bool has_short_band;            ///< The last band gives fewer rows of outputs than the others.
  std::vector<int> turning_bits;  ///< The bits that can be 1 in the number of the line with a band's top row.
};

/// The line buffers of a design that is built for a device. Writer and reader move together, so neither is compared
/// with the other.
///
/// A *step* writes one beat and reads one slab. A band is read from the first beat of its last row on. Steps that
/// take no beat follow the image, and finish its last band.
struct LockstepLayout : RasterLayout {
  explicit LockstepLayout(const Design& design);

  int kept_rows;  ///< The rows of a band that the one before it had too.
  int step_rows;  ///< The image's rows, and those of the steps behind it.
  int slabs;      ///< The steps of a band that give a slab. The others lie beyond the image's right edge.
  int stages;     ///< The registers between a step and the window.
};

/// The steps of a LockstepLayout that take a beat. The others lie in the margins of video, or below the image.
struct FrameLayout {
  explicit FrameLayout(const Netlist& netlist);

  int first_row, end_row;
  int first_word, end_word;
};

/// Tracks where the line buffers write and read, and when they may. It serves the cycle formulas.
///
/// Beats of pixels are written in raster order. The rows under one row of tiles are a *band*, which is read from left
/// to right in *slabs* as wide as the window's step. The reader follows the writer along the band's last row, and the
/// writer follows the reader along the oldest row, which it replaces.
class RasterSchedule {
 public:
  explicit RasterSchedule(const Design& design);

  struct Place {
    int row = 0;
    int column = 0;
  };
  const Place& writer() const { return writer_; }
  const Place& reader() const { return reader_; }  ///< The slab's top left pixel.

  /// These return the pixels in the next beat, and the columns in the next slab.
  int beat_width() const;
  int slab_width() const;
  bool beat_ends_row() const { return writer_.column + beat_width() == image_.columns; }
  bool slab_ends_band() const { return reader_.column + slab_width() == image_.columns; }

  bool may_write() const;
  bool may_read() const;

  /// Runs one clock cycle. When the whole image is written and read, the next begins.
  void step(bool writes, bool reads);

  /// Moves the writer and the reader down the image, as whole bands of steady work would.
  void skip_rows(int rows) {
    writer_.row += rows;
    reader_.row += rows;
  }

 private:
  bool all_read() const { return reader_.row + down_.taps > image_.rows; }

  ImageSize image_;
  Direction down_;
  int slab_columns_;
  int buffered_rows_;
  Place writer_;
  Place reader_;
};

}  // namespace minfilt::detail
