#include "models/netlist/raster.h"

#include <algorithm>
#include <string>

#include "models/numeric/error.h"

namespace minfilt::detail {

// While a band is read, the next one's rows arrive. The last of them waits for the band's end, and the one before it
// can follow the reader, so only the others need rows of their own.
int buffered_rows(const Design& design) {
  if (!design.vertical) return 0;
  return std::min(design.vertical->span() + std::max(design.vertical->advance() - 2, 0), design.image.rows);
}

void check_image(const Design& design) {
  const auto [rows, columns] = design.image;
  const std::string size = "the image has " + std::to_string(rows) + " x " + std::to_string(columns) + " pixels";
  if (rows < design.down().taps || columns < design.taps) {
    throw Error(size + ", and is smaller than the kernel of " + std::to_string(design.down().taps) + " x " +
                std::to_string(design.taps) + "; give a larger one, or pad it");
  }
  check_between("the image's height", rows, 1, kMaxImageSide);
  const int64_t buffered = int64_t{buffered_rows(design)} * columns;
  if (buffered <= kMaxBufferedPixels) return;
  throw Error(size + ", so the line buffers would hold " + std::to_string(buffered) + ", and the limit is " +
              std::to_string(kMaxBufferedPixels) + "; cut it into narrower strips");
}

RasterLayout::RasterLayout(const Design& design) : lines(buffered_rows(design)) {
  const Direction down = design.down();
  const auto output_rows = static_cast<int>(down.outputs_from(design.image.rows));
  words = (design.image.columns - 1) / (design.across().advance() * down.advance()) + 1;
  bands = (output_rows - 1) / down.outputs + 1;
  last_band_outputs = output_rows - (bands - 1) * down.outputs;
  has_short_band = last_band_outputs < down.outputs;
  int64_t tops = 0;
  for (int64_t band = 0; band < std::min(bands, lines); ++band) tops |= band * down.advance() % lines;
  for (int bit = 0; tops >> bit != 0; ++bit) {
    if ((tops >> bit & 1) != 0) turning_bits.push_back(bit);
  }
}

LockstepLayout::LockstepLayout(const Design& design) : RasterLayout(design) {
  const int span = design.down().span();
  const int advance = design.down().advance();
  kept_rows = std::max(span - advance, 0);
  // The new rows of a band need a line each, and all but the last two need another for the next band.
  const int new_rows = span - kept_rows;
  lines = advance == 1 ? kept_rows : span + std::max(new_rows - 2, 0);
  step_rows = bands * advance + span - 1;
  slabs = (design.image.columns - 1) / design.across().advance() + 1;
  stages = advance == 1 ? 1 : 3;
}

FrameLayout::FrameLayout(const Netlist& netlist)
    : first_row(netlist.implementation.margins.top),
      end_row(netlist.design.image.rows - netlist.implementation.margins.bottom),
      first_word(netlist.implementation.margins.left / netlist.input_lanes()),
      end_word(first_word + (netlist.streamed_columns() - 1) / netlist.input_lanes() + 1) {}

RasterSchedule::RasterSchedule(const Design& design)
    : image_(design.image),
      down_(design.down()),
      slab_columns_(design.across().advance()),
      buffered_rows_(buffered_rows(design)) {}

int RasterSchedule::beat_width() const {
  return std::min(slab_columns_ * down_.advance(), image_.columns - writer_.column);
}

int RasterSchedule::slab_width() const {
  return std::min(slab_columns_, image_.columns - reader_.column);
}

bool RasterSchedule::may_write() const {
  if (writer_.row == image_.rows) return false;
  const int replaced = writer_.row - buffered_rows_;
  if (replaced < reader_.row || all_read()) return true;
  return replaced < reader_.row + down_.advance() && writer_.column + beat_width() <= reader_.column;
}

bool RasterSchedule::may_read() const {
  if (all_read()) return false;
  const int last_row = std::min(reader_.row + down_.span(), image_.rows) - 1;
  return writer_.row > last_row || (writer_.row == last_row && writer_.column >= reader_.column + slab_width());
}

void RasterSchedule::step(bool writes, bool reads) {
  if (writes) writer_ = beat_ends_row() ? Place{writer_.row + 1, 0} : Place{writer_.row, writer_.column + beat_width()};
  if (reads) {
    reader_ =
        slab_ends_band() ? Place{reader_.row + down_.advance(), 0} : Place{reader_.row, reader_.column + slab_width()};
  }
  if (writer_.row == image_.rows && all_read()) writer_ = reader_ = {};
}

}  // namespace minfilt::detail
