#pragma once

#include <string>
#include <systemc>

#include "models/netlist/netlist.h"
#include "models/systemc/stream.h"

namespace minfilt::detail {

/// Reports a beat that a filter's hardware would take without a word, and get wrong.
template <class Word>
class InputMonitor {
 public:
  InputMonitor(const Netlist& netlist, const StreamIn<Word>& in)
      : design_(netlist.design), counts_pixels_(design_.vertical && !netlist.is_video()), in_(in) {}

  /// Call it for each beat that passes. `has_misfit` says that some lane, used or not, lies outside the format.
  void check_beat(bool has_misfit) {
    const auto lanes = static_cast<int>(in_.data.size());
    const bool last = in_.last.read();
    int used = lanes - (last ? in_.empty.read() : 0);
    if (counts_pixels_) {
      used = check_row(last, used);
    } else if (used < 0 || used > lanes) {
      SC_REPORT_ERROR("minfilt", "`empty` must lie between 0 and the number of lanes");
    }
    for (int lane = 0; has_misfit && lane < std::min(used, lanes); ++lane) check_sample(in_.data[lane].read());
  }

  void reset() { column_ = 0; }

 private:
  /// Returns the beat's pixels. A row's `last` comes with its final pixels, or after them on a beat that has none.
  int check_row(bool last, int used) {
    const int columns = design_.image.columns;
    const int pixels = std::min(static_cast<int>(in_.data.size()), columns - column_);
    column_ += pixels;
    if (last ? used != pixels || column_ < columns : pixels == 0) {
      SC_REPORT_ERROR(
          "minfilt",
          ("`last` and `empty` must end each row after the design's " + std::to_string(columns) + " pixels").c_str());
    }
    if (last) column_ = 0;
    return pixels;
  }

  /// Every width downstream rests on the input format.
  void check_sample(Int128 code) const {
    if (code >= lowest_code(design_.input) && code <= highest_code(design_.input)) return;
    SC_REPORT_ERROR("minfilt", ("the sample code " + to_decimal(code, Format{kMaxWireBits, 0, true}) +
                                " does not fit the input format " + to_string(design_.input))
                                   .c_str());
  }

  const Design& design_;
  bool counts_pixels_;  ///< Video mends a row of the wrong length itself.
  const StreamIn<Word>& in_;
  int column_ = 0;
};

}  // namespace minfilt::detail
