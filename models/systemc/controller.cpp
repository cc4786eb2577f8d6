#include "models/systemc/controller.h"

#include <algorithm>
#include <utility>

namespace minfilt::detail {

Controller::Controller(const sc_core::sc_module_name& name, const Netlist& netlist)
    : sc_module(name),
      lanes_(netlist.lanes()),
      taps_(netlist.design.taps),
      beats_to_fill_(netlist.window_length / netlist.lanes()),
      tiles_(netlist.depth + 1) {
  SC_METHOD(on_clock);
  sensitive << clock.pos();
  dont_initialize();

  SC_METHOD(drive_handshakes);
  sensitive << reset << in_valid << in_last << in_empty << out_ready << weights_offered << weights_loaded_
            << output_waits_ << flushing_ << between_streams_ << drained_;

  between_streams_.write(true);
  drained_.write(true);
}

void Controller::drive_handshakes() {
  const bool running = !reset.read();
  const bool moves = running && (!output_waits_.read() || out_ready.read());
  const bool reload_waits = weights_offered->read() != weights_loaded_.read() && between_streams_.read();
  const bool ready = moves && !flushing_.read() && !reload_waits;
  const int lanes_in_beat = lanes_ - (in_last.read() ? in_empty.read() : 0);

  in_ready.write(ready);
  out_valid.write(running && output_waits_.read());
  advance->write(moves);
  shift->write(flushing_.read() ? moves : ready && in_valid.read());
  lanes_used->write(flushing_.read() ? 0 : lanes_in_beat);
  load->write(reload_waits && drained_.read());
}

void Controller::on_clock() {
  if (load->read()) weights_loaded_.write(weights_offered->read());
  if (reset.read()) {
    std::fill(tiles_.begin(), tiles_.end(), Tile{});
    tiles_in_flight_ = beats_held_ = outputs_owed_ = 0;
  } else if (advance->read()) {
    if (observer_ != nullptr) observer_->before_advance(*this);
    if (tiles_.back().outputs > 0) --tiles_in_flight_;
    std::move_backward(tiles_.begin(), tiles_.end() - 1, tiles_.end());
    tiles_.front() = shift->read() ? take_beat() : Tile{};
    if (tiles_.front().outputs > 0) ++tiles_in_flight_;
  }
  publish_state();
}

Controller::Tile Controller::take_beat() {
  if (outputs_owed_ > 0) return {std::exchange(outputs_owed_, 0), true};
  if (weights_loaded_.read() == 0) SC_REPORT_ERROR("minfilt", "call load_weights() before the first sample");

  beats_held_ = std::min(beats_held_ + 1, beats_to_fill_);
  const bool window_full = beats_held_ == beats_to_fill_;
  if (!in_last.read()) return {window_full ? lanes_ : 0, false};

  const int used = lanes_used->read();
  if (used < 1 || used > lanes_) SC_REPORT_ERROR("minfilt", "`empty` must leave at least one lane of the last beat");
  // A stream shorter than the filter has none left, and gives nothing.
  const int outputs_left = std::max((std::exchange(beats_held_, 0) - 1) * lanes_ + used - (taps_ - 1), 0);
  const int outputs_now = window_full ? std::min(outputs_left, lanes_) : 0;
  outputs_owed_ = outputs_left - outputs_now;
  return {outputs_now, outputs_now > 0 && outputs_owed_ == 0};
}

void Controller::publish_state() {
  const Tile& leaving = tiles_.back();
  output_waits_.write(leaving.outputs > 0);
  out_last.write(leaving.last);
  out_empty.write(leaving.last ? lanes_ - leaving.outputs : 0);
  flushing_.write(outputs_owed_ > 0);
  between_streams_.write(beats_held_ == 0 && outputs_owed_ == 0);
  drained_.write(tiles_in_flight_ == 0);
}

}  // namespace minfilt::detail
