#pragma once

#include "models/circuit/components.h"

namespace minfilt::circuit {

struct VideoControl {
  Net moves;     ///< The line buffers can take a step.
  Net at_start;  ///< No step has been in this frame's own rows yet.
  Net may_begin;
};

struct VideoInput {
  Net ready, steps;
  Net pixels;      ///< One word of the padded image.
  Net is_outside;  ///< The step lies above the frame's rows, or below them.
};

/// Turns frames into the steps of an image with margins, whose place `word` and `row` count. Beats are dropped until
/// `tuser` begins a frame. A row or a frame that ends early is filled up with zeros.
VideoInput add_video_input(const Netlist& netlist, const TopInputs& top, Position& word, Position& row,
                           const VideoControl& control);

}  // namespace minfilt::circuit
