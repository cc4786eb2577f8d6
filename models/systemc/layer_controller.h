#pragma once

#include <cstdint>
#include <deque>
#include <systemc>

#include "models/layer/schedule.h"
#include "models/systemc/word.h"

namespace minfilt::detail {

constexpr int64_t kNoStep = -1;

/// Drives a layer's handshakes and schedule. The pipeline moves as one, and stalls while an output waits.
class LayerController : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(LayerController);

  sc_core::sc_in<bool> clock{"clock"};
  sc_core::sc_in<bool> reset{"reset"};
  sc_core::sc_in<bool> in_valid{"in_valid"};
  sc_core::sc_out<bool> in_ready{"in_ready"};
  sc_core::sc_out<bool> out_valid{"out_valid"};
  sc_core::sc_in<bool> out_ready{"out_ready"};
  sc_core::sc_out<bool> out_last{"out_last"};
  sc_core::sc_out<int> out_empty{"out_empty"};

  Wire<bool> advance{"advance"};            ///< The enable of the window and of the pipeline's registers.
  Wire<int64_t> arriving{"arriving_beat"};  ///< The number of the beat that passes in this cycle, or kNoStep.

  LayerController(const sc_core::sc_module_name& name, const LayerSchedule& schedule, int depth);

  /// Returns the step whose data a pipeline level holds, or kNoStep. Level -1 is what enters the window next.
  Wire<int64_t>& step_at(int level) { return steps_[level + 1]; }

 private:
  void on_clock();
  void drive_handshakes();

  const LayerSchedule& schedule_;
  int64_t beats_written_ = 0;
  int64_t steps_begun_ = 0;
  std::deque<Wire<int64_t>> steps_;
  Wire<int64_t> wanted_beat_{"wanted_beat"};  ///< It is kNoStep while the line buffers are full.
};

}  // namespace minfilt::detail
