#include "models/systemc/controller.h"

#include <algorithm>
#include <utility>

namespace minfilt::detail {
namespace {

int levels_with_delays(const Netlist& netlist) {
  int levels = 0;
  for (const Node& node : netlist.nodes) {
    if (node.kind == NodeKind::Delay) levels = std::max(levels, node.level + 1);
  }
  return levels;
}

}  // namespace

Controller::Controller(const sc_core::sc_module_name& name, const Netlist& netlist)
    : sc_module(name),
      has_beat("has_beat", levels_with_delays(netlist)),
      across_(netlist.design.across()),
      lanes_(across_.advance()),
      beats_to_fill_(netlist.window_length / lanes_),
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
  if (outputs_owed_ > 0) return {std::exchange(outputs_owed_, 0), rows_, true, true};
  if (weights_loaded_.read() == 0) SC_REPORT_ERROR("minfilt", "call load_weights() before the first sample");

  beats_held_ = std::min(beats_held_ + 1, beats_to_fill_);
  const bool window_full = beats_held_ == beats_to_fill_;
  rows_ = output_rows->read();
  if (!in_last.read()) return {window_full ? across_.outputs : 0, rows_, false, true};

  const int used = lanes_used->read();
  if (used < 1 || used > lanes_) SC_REPORT_ERROR("minfilt", "`empty` must leave at least one lane of the last beat");
  // A stream shorter than the filter has none left, and gives nothing.
  const int outputs_left = static_cast<int>(across_.outputs_from((std::exchange(beats_held_, 0) - 1) * lanes_ + used));
  const int outputs_now = window_full ? std::min(outputs_left, across_.outputs) : 0;
  outputs_owed_ = outputs_left - outputs_now;
  return {outputs_now, rows_, outputs_now > 0 && outputs_owed_ == 0, true};
}

void Controller::publish_state() {
  const Tile& leaving = tiles_.back();
  output_waits_.write(leaving.outputs > 0);
  out_last.write(leaving.last);
  out_empty.write(leaving.last ? across_.outputs - leaving.outputs : 0);
  flushing_.write(outputs_owed_ > 0);
  between_streams_.write(beats_held_ == 0 && outputs_owed_ == 0);
  drained_.write(tiles_in_flight_ == 0);
  for (size_t level = 0; level < has_beat.size(); ++level) has_beat[level]->write(tiles_[level].is_beat);
}

}  // namespace minfilt::detail
