#include "models/systemc/controller.h"

#include <algorithm>

namespace minfilt::detail {

Controller::Controller(const sc_core::sc_module_name& name, const Netlist& netlist)
    : sc_module(name),
      has_beat("has_beat", levels_with_delays(netlist)),
      tiler_(netlist),
      lanes_(netlist.design.across().advance()),
      outputs_(netlist.design.outputs),
      tiles_(netlist.depth + 1) {
  SC_METHOD(on_clock);
  sensitive << clock.pos();
  dont_initialize();

  SC_METHOD(drive_handshakes);
  sensitive << reset << in_valid << in_last << in_empty << out_ready << weights_offered << weights_loaded_
            << output_waits_ << flushing_ << between_streams_ << drained_ << image_under_way;

  between_streams_.write(true);
  drained_.write(true);
}

void Controller::drive_handshakes() {
  const bool running = !reset.read();
  const bool moves = running && (!output_waits_.read() || out_ready.read());
  const bool has_new_weights = weights_offered->read() != weights_loaded_.read();
  const bool reload_waits = has_new_weights && between_streams_.read() && !image_under_way->read();
  const bool ready = moves && !flushing_.read() && !reload_waits;
  const int lanes_in_beat = lanes_ - (in_last.read() ? in_empty.read() : 0);

  in_ready.write(ready);
  out_valid.write(running && output_waits_.read());
  advance->write(moves);
  shift->write(flushing_.read() ? moves : ready && in_valid.read());
  lanes_used->write(flushing_.read() ? 0 : lanes_in_beat);
  weights_wait->write(has_new_weights);
  load->write(reload_waits && drained_.read());
}

void Controller::on_clock() {
  if (load->read()) weights_loaded_.write(weights_offered->read());
  if (reset.read()) {
    std::fill(tiles_.begin(), tiles_.end(), Tile{});
    tiles_in_flight_ = 0;
    tiler_.reset();
  } else if (advance->read()) {
    if (observer_ != nullptr) observer_->before_advance(*this);
    if (tiles_.back().leaves()) --tiles_in_flight_;
    std::move_backward(tiles_.begin(), tiles_.end() - 1, tiles_.end());
    tiles_.front() = shift->read() ? take_beat() : Tile{};
    if (tiles_.front().leaves()) ++tiles_in_flight_;
  }
  publish_state();
}

Tile Controller::take_beat() {
  if (tiler_.must_flush()) return tiler_.flush();
  if (weights_loaded_.read() == 0) SC_REPORT_ERROR("minfilt", "call load_weights() before the first sample");
  const int used = lanes_used->read();
  if (used < 0 || used > lanes_) SC_REPORT_ERROR("minfilt", "`empty` must lie between 0 and the number of lanes");
  return tiler_.take(in_last.read(), used, output_rows->read());
}

void Controller::publish_state() {
  const Tile& leaving = tiles_.back();
  output_waits_.write(leaving.leaves());
  out_last.write(leaving.last);
  out_empty.write(leaving.last ? outputs_ - leaving.outputs : 0);
  flushing_.write(tiler_.must_flush());
  between_streams_.write(tiler_.is_between_streams());
  drained_.write(tiles_in_flight_ == 0);
  for (size_t level = 0; level < has_beat.size(); ++level) has_beat[level]->write(tiles_[level].is_beat);
}

}  // namespace minfilt::detail
