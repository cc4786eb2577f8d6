#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "models/netlist/raster.h"

namespace minfilt::detail {

/// Follows the steps of a LockstepLayout, and the slabs on their way to the window. It serves the cycle formulas.
class LockstepSchedule {
 public:
  enum class Slab { None, Inner, Last };

  explicit LockstepSchedule(const Netlist& netlist)
      : layout_(netlist.design),
        frame_(netlist),
        first_slab_(int64_t{netlist.design.down().span() - 1} * layout_.words),
        steps_of_a_band_(int64_t{netlist.design.down().advance()} * layout_.words),
        stages_(layout_.stages, Slab::None) {}

  bool takes_a_beat() const {
    const int64_t word = steps_ % layout_.words;
    return steps_ >= start_of(frame_.first_row) && steps_ < start_of(frame_.end_row) && word >= frame_.first_word &&
           word < frame_.end_word;
  }

  /// The margin at the left of a frame's first row waits for the frame too, and so does the next image.
  bool waits_for_a_beat() const {
    return takes_a_beat() || steps_ == start_of(frame_.first_row) || steps_ == start_of(layout_.step_rows);
  }

  const std::vector<Slab>& stages() const { return stages_; }

  /// Moves all stages on, with or without a new step. Returns what leaves the last.
  Slab advance(bool steps) {
    const int64_t slab = (steps_ - first_slab_) % steps_of_a_band_;
    Slab entering = slab == layout_.slabs - 1 ? Slab::Last : Slab::Inner;
    if (!steps || steps_ < first_slab_ || slab >= layout_.slabs) entering = Slab::None;
    steps_ += steps ? 1 : 0;
    std::rotate(stages_.rbegin(), stages_.rbegin() + 1, stages_.rend());
    return std::exchange(stages_.front(), entering);
  }

  /// Counts the whole bands in which every step still takes a beat.
  int64_t bands_with_beats() const { return (start_of(frame_.end_row) - steps_) / steps_of_a_band_; }
  void skip_bands(int64_t bands) { steps_ += bands * steps_of_a_band_; }

 private:
  int64_t start_of(int row) const { return int64_t{row} * layout_.words; }

  LockstepLayout layout_;
  FrameLayout frame_;
  int64_t first_slab_;
  int64_t steps_of_a_band_;
  int64_t steps_ = 0;
  std::vector<Slab> stages_;
};

}  // namespace minfilt::detail
