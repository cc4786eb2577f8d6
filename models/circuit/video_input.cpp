#include "models/circuit/video_input.h"

#include "models/netlist/raster.h"

namespace minfilt::circuit {
namespace {

/// Clears the lanes beyond a row's end, and moves the others on by the left margin.
Net between_margins(const Netlist& netlist, const TopInputs& top, Net takes, Net is_final_beat, Net steps) {
  Builder& b = *takes.builder;
  const int lanes = netlist.input_lanes();
  const int final_lanes = (netlist.streamed_columns() - 1) % lanes + 1;
  const Net data = b.input("pixels_data", top.in_data);
  const auto part = [&](int first, int count, Net is_used) {
    const Net pixels = b.lanes(data, first, count);
    return b.mux(is_used, pixels, b.zero_like(pixels));
  };
  std::vector<Net> parts{part(0, final_lanes, takes)};
  if (final_lanes < lanes) parts.push_back(part(final_lanes, lanes - final_lanes, takes && !is_final_beat));
  const Net beat = b.wire("beat", b.gather(parts));
  const int late_lanes = netlist.implementation.margins.left % lanes;
  if (late_lanes == 0) return beat;
  // They hold zeros when a row begins, since the row before has left its own in a word.
  const Net late = b.reg("late_pixels", beat.format(), late_lanes);
  b.drive(late, b.lanes(beat, lanes - late_lanes, late_lanes), steps, top.reset);
  return b.wire("pixels", b.gather({late, b.lanes(beat, 0, lanes - late_lanes)}));
}

}  // namespace

VideoInput add_video_input(const Netlist& netlist, const TopInputs& top, Position& word, Position& row,
                           const VideoControl& control) {
  Builder& b = *top.reset.builder;
  const detail::FrameLayout frame(netlist);
  b.heading("Where the frame lies within its margins. A margin takes steps, but no beats.");
  const Net in_rows = row.is_within("in_rows", frame.first_row, frame.end_row);
  const Net in_words = word.is_within("in_words", frame.first_word, frame.end_word);
  const Net is_final_beat = word.is_within("at_final_beat", frame.end_word - 1, frame.end_word);
  const Net is_first_beat = row.is_within("in_first_row", frame.first_row, frame.first_row + 1) &&
                            word.is_within("at_first_beat", frame.first_word, frame.first_word + 1);
  const Net row_has_ended = b.reg("row_has_ended");

  b.heading("Beats are dropped until a frame begins. One that begins too soon waits, while zeros finish the old one.");
  const Net valid = b.input("pixels_valid", top.in_valid);
  const Net starts = b.wire("starts_frame", valid && b.input("pixels_user", {&b, b.circuit().in.user}));
  const Net awaits = b.wire("awaits_frame", control.at_start && in_rows);
  const Net is_due = b.wire("beat_is_due", in_rows && in_words && !row_has_ended);
  const Net wants = b.wire("wants_beat", is_due && (is_first_beat || !starts));
  VideoInput input;
  input.ready =
      b.wire("pixels_ready", !top.reset && ((awaits && !starts) || (control.moves && wants && control.may_begin)));
  input.steps = b.wire("steps", control.moves && b.mux(awaits, starts && control.may_begin, valid || !is_due));
  input.pixels = between_margins(netlist, top, wants, is_final_beat, input.steps);
  input.is_outside = !in_rows;
  b.drive(row_has_ended, !word.is_last() && (row_has_ended || (wants && b.input("pixels_last", top.in_last))),
          input.steps, top.reset);
  return input;
}

}  // namespace minfilt::circuit
