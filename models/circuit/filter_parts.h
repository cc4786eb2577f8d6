#pragma once

#include "models/circuit/arithmetic.h"
#include "models/circuit/components.h"
#include "models/netlist/raster.h"

namespace minfilt::circuit {

/// The stream that enters the window. In two dimensions, each row of tiles is a stream.
struct WindowStream {
  Net valid, last;
  Net keep;       ///< A flag for each lane of a row. It counts only with `last`.
  Net last_band;  ///< This is the image's last row of tiles, and it has fewer rows of outputs than the others, or this
                  ///< is video.
  Net image_under_way;  ///< New coefficients must wait, though one stream may have ended.
};

struct FilterControl {
  Net in_ready;
  Net advance, shift;  ///< The enables of the pipeline and of the window.
  Net lanes_used;      ///< The other lanes shift zeros into the window.
  Net has_beat;
  Net shifts_older;       ///< The enable of the window's older places. They stay if the newest beat is only replaced.
  Net step, starts_fold;  ///< These are for a folded design. The second has a flag for each level.
  Net out_valid, out_last, out_keep, out_last_band;
  Net tile_passes, out_turn;  ///< These are for a PacketAligner.
  Net weights_wait;           ///< The next stream must wait for new coefficients.
  Net coefficient_ready, coefficient_index;
};

class PacketAligner;

/// Adds the module that drives the handshakes. A continuous signal has an `aligner`.
FilterControl add_controller(const Netlist& netlist, const TopInputs& top, const WindowStream& in,
                             PacketAligner* aligner = nullptr);

/// These add a folded filter's memories, and give the arithmetic what they read.
void add_sample_memories(const Netlist& netlist, Net beat, Net reset, const FilterControl& control,
                         Arithmetic& arithmetic);
void add_coefficient_memories(const Netlist& netlist, const TopInputs& top, Net loads, const FilterControl& control,
                              Arithmetic& arithmetic);

/// The module that turns an image in raster order into one stream for each row of tiles.
/// The controller stands between its two halves: it gets slabs(), and its answer goes to connect().
class LineBuffers {
 public:
  LineBuffers(const Netlist& netlist, const TopInputs& top);

  const WindowStream& slabs() const { return slabs_; }

  /// Returns the slab's pixels, row by row.
  Net connect(const FilterControl& control);

  Net pixels_ready() const { return pixels_ready_; }

 private:
  void add_permissions();
  Net add_steps(Net slabs_ready);
  Net add_memories(Net read_word_d);
  Net add_slab(Net lines);
  int last_top() const { return (layout_.bands - 1) * down_.advance(); }

  Builder& b_;
  const Design& design_;
  const TopInputs& top_;
  Direction down_;
  detail::RasterLayout layout_;
  ModuleId module_;
  Net pixels_empty_;
  Net write_row_, read_row_, write_word_, read_word_, write_line_, read_line_, read_part_;
  Net may_write_, pixels_ready_, writes_;
  WindowStream slabs_;
};

}  // namespace minfilt::circuit
