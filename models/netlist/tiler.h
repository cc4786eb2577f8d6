#pragma once

#include <algorithm>
#include <utility>

#include "models/netlist/netlist.h"

namespace minfilt::detail {

/// The outputs that one position of the window gives.
struct Tile {
  int outputs = 0;  ///< The outputs in each row. A window that is still filling has none.
  bool last = false;
};

/// Follows a stream's beats through the window, and says what each one's tile gives. It serves the cycle formulas.
class Tiler {
 public:
  explicit Tiler(const Netlist& netlist)
      : across_(netlist.design.across()), lanes_(across_.advance()), beats_to_fill_(netlist.window_length / lanes_) {}

  /// Returns whether the last outputs need one more beat, of zeros, before the next stream may begin.
  bool must_flush() const { return outputs_owed_ > 0; }

  Tile flush() { return {std::exchange(outputs_owed_, 0), true}; }

  /// `used` counts the lanes of a last beat that hold a sample, and may be 0.
  Tile take(bool last, int used) {
    const bool has_given_outputs = beats_held_ == beats_to_fill_;
    beats_held_ = std::min(beats_held_ + 1, beats_to_fill_);
    const bool window_full = beats_held_ == beats_to_fill_;
    if (!last) return {window_full ? across_.outputs : 0, false};

    // A stream shorter than the filter has no outputs left, and gives nothing.
    const auto outputs_left =
        static_cast<int>(across_.outputs_from((std::exchange(beats_held_, 0) - 1) * lanes_ + used));
    const int outputs_now = window_full ? std::min(outputs_left, across_.outputs) : 0;
    outputs_owed_ = outputs_left - outputs_now;
    return {outputs_now, (outputs_now > 0 || has_given_outputs) && outputs_owed_ == 0};
  }

 private:
  Direction across_;
  int lanes_;
  int beats_to_fill_;
  int beats_held_ = 0;  ///< The current stream's beats so far, up to beats_to_fill_.
  int outputs_owed_ = 0;
};

}  // namespace minfilt::detail
