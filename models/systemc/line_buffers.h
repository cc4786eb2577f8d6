#pragma once

#include <string>
#include <systemc>
#include <vector>

#include "models/netlist/netlist.h"
#include "models/netlist/raster.h"
#include "models/systemc/stream.h"
#include "models/systemc/word.h"

namespace minfilt::detail {

/// Turns an image in raster order into one stream for each row of tiles. A beat of that is a slab: the window's
/// rows, as wide as its step. `empty` counts a slab's unused columns. RasterSchedule has the timing.
///
///   LineBuffers<int64_t> lines{"lines", netlist};
///   lines.clock(clock); lines.reset(reset); lines.pixels(image); lines.slabs(to_window); ...
template <class Word>
class LineBuffers : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(LineBuffers);

  sc_core::sc_in<bool> clock{"clock"};
  sc_core::sc_in<bool> reset{"reset"};
  StreamIn<Word> pixels;
  StreamOut<Word> slabs;
  Port<int> output_rows{"output_rows"};  ///< The rows of outputs in the slab's tile.
  Port<bool> image_under_way{"image_under_way"};
  Port<bool> weights_wait{"weights_wait"};  ///< The next image must wait for new weights.

  LineBuffers(const sc_core::sc_module_name& name, const Netlist& netlist)
      : sc_module(name),
        pixels("pixels", netlist.input_lanes()),
        slabs("slabs", netlist.design.across().advance() * netlist.design.down().span()),
        schedule_(netlist.design),
        image_(netlist.design.image),
        slab_columns_(netlist.design.across().advance()),
        lines_(buffered_rows(netlist.design), std::vector<Word>(image_.columns)) {
    SC_METHOD(on_clock);
    sensitive << clock.pos();
    dont_initialize();

    SC_METHOD(drive_handshakes);
    sensitive << reset << weights_wait << image_under_way << may_write_ << may_read_;
    may_write_.write(true);
  }

 private:
  void drive_handshakes() {
    pixels.ready.write(!reset.read() && may_write_.read() && (image_under_way->read() || !weights_wait->read()));
    slabs.valid.write(!reset.read() && may_read_.read());
  }

  void on_clock() {
    const bool passes = pixels.valid.read() && pixels.ready.read();
    const bool writes = passes && !(pixels.last.read() && pixels.empty.read() == static_cast<int>(pixels.data.size()));
    if (passes) check_beat(writes);
    if (writes) store_beat();
    schedule_.step(writes, slabs.valid.read() && slabs.ready.read());
    if (reset.read()) {
      schedule_.restart();
      last_is_due_ = false;
    }
    may_write_.write(schedule_.may_write());
    may_read_.write(schedule_.may_read());
    image_under_way->write(schedule_.image_under_way());
    if (schedule_.may_read()) offer_slab();
  }

  /// A row's `last` comes with its final pixels, or after them on a beat that has none.
  void check_beat(bool has_pixels) {
    const int unused = static_cast<int>(pixels.data.size()) - schedule_.beat_width();
    const bool ends_row = has_pixels && schedule_.beat_ends_row();
    const bool last = pixels.last.read();
    const bool is_in_place =
        has_pixels ? !last_is_due_ && (!last || (ends_row && pixels.empty.read() == unused)) : last_is_due_;
    if (!is_in_place) {
      SC_REPORT_ERROR("minfilt", ("`last` and `empty` must end each row after the design's " +
                                  std::to_string(image_.columns) + " pixels")
                                     .c_str());
    }
    last_is_due_ = ends_row && !last;
  }

  void store_beat() {
    const int width = schedule_.beat_width();
    const auto [row, column] = schedule_.writer();
    for (int lane = 0; lane < width; ++lane) line(row)[column + lane] = pixels.data[lane].read();
  }

  void offer_slab() {
    const auto [top, left] = schedule_.reader();
    const int width = schedule_.slab_width();
    for (size_t lane = 0; lane < slabs.data.size(); ++lane) {
      const int row = top + static_cast<int>(lane) / slab_columns_;
      const int column = static_cast<int>(lane) % slab_columns_;
      slabs.data[lane].write(row < image_.rows && column < width ? line(row)[left + column] : Word{0});
    }
    slabs.last.write(schedule_.slab_ends_band());
    slabs.empty.write(slab_columns_ - width);
    output_rows->write(schedule_.output_rows());
  }

  std::vector<Word>& line(int row) { return lines_[row % lines_.size()]; }

  RasterSchedule schedule_;
  ImageSize image_;
  int slab_columns_;
  std::vector<std::vector<Word>> lines_;
  bool last_is_due_ = false;  ///< The row has all its pixels, and has not had `last`.
  Wire<bool> may_write_{"may_write"};
  Wire<bool> may_read_{"may_read"};
};

}  // namespace minfilt::detail
