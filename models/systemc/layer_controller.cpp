#include "models/systemc/layer_controller.h"

#include <string>

namespace minfilt::detail {

LayerController::LayerController(const sc_core::sc_module_name& name, const LayerSchedule& schedule, int depth)
    : sc_module(name), schedule_(schedule) {
  steps_.emplace_back("next_step").write(kNoStep);
  for (int level = 0; level <= depth; ++level)
    steps_.emplace_back(("step" + std::to_string(level)).c_str()).write(kNoStep);

  SC_METHOD(on_clock);
  sensitive << clock.pos();
  dont_initialize();

  SC_METHOD(drive_handshakes);
  sensitive << reset << in_valid << out_ready << wanted_beat_ << steps_.back();
}

void LayerController::drive_handshakes() {
  const bool running = !reset.read();
  const int64_t leaving = steps_.back().read();
  const bool has_outputs = leaving != kNoStep && schedule_.ends_a_sum(leaving);
  const bool ready = running && wanted_beat_.read() != kNoStep;
  in_ready.write(ready);
  arriving.write(ready && in_valid.read() ? wanted_beat_.read() : kNoStep);
  advance.write(running && (!has_outputs || out_ready.read()));
  out_valid.write(running && has_outputs);
  out_last.write(leaving == schedule_.steps() - 1);
  out_empty.write(0);
}

void LayerController::on_clock() {
  if (arriving.read() != kNoStep) ++beats_written_;
  if (advance.read()) {
    if (steps_.front().read() != kNoStep) ++steps_begun_;
    for (size_t level = 1; level < steps_.size(); ++level) steps_[level].write(steps_[level - 1].read());
  }
  if (reset.read()) {
    for (Wire<int64_t>& step : steps_) step.write(kNoStep);
  }
  if (reset.read() || (beats_written_ == schedule_.input_beats() && steps_begun_ == schedule_.steps()))
    beats_written_ = steps_begun_ = 0;

  const int64_t tile = steps_begun_ / schedule_.steps_of_a_tile();
  const int64_t blocks = beats_written_ / schedule_.beats_of_a_block();
  const bool all_begun = tile == schedule_.tiles();
  const bool has_room = all_begun || blocks < schedule_.oldest_block(tile) + schedule_.buffered_blocks();
  wanted_beat_.write(has_room && blocks < schedule_.blocks() ? beats_written_ : kNoStep);
  steps_.front().write(!all_begun && blocks > schedule_.newest_block(tile) ? steps_begun_ : kNoStep);
}

}  // namespace minfilt::detail
