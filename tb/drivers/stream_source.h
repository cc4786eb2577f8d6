#pragma once

#include <cstdint>
#include <exception>
#include <systemc>
#include <vector>

#include "models/systemc/stream.h"
#include "tb/drivers/engine.h"
#include "tb/stimulus/random.h"

namespace minfilt::tb {

/// Holds reset for one cycle, then sends the samples as one stream, or an image's rows as one each, with random gaps.
template <class Word>
class StreamSource : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(StreamSource);

  sc_core::sc_in<bool> clock{"clock"};
  sc_core::sc_out<bool> reset{"reset"};
  StreamOut<Word> out;

  StreamSource(const sc_core::sc_module_name& name, const Simulation& simulation)
      : sc_module(name),
        out("out", simulation.netlist.input_lanes()),
        simulation_(simulation),
        gaps_(simulation.traffic.input_gaps, simulation.seed, RandomUse::InputGaps),
        first_window_(beats_to_first_window(simulation.netlist)),
        row_length_(simulation.netlist.design.vertical ? simulation.netlist.streamed_columns() : 0) {
    reset.initialize(true);
    SC_METHOD(on_clock);
    sensitive << clock.pos();
    dont_initialize();
  }

  /// Returns the cycle in which the first window's last sample passed, or the stream's last if that came sooner.
  uint64_t window_filled_in() const { return window_filled_in_; }
  uint64_t idle_cycles() const { return idle_cycles_; }

  /// Returns the exception that reading the samples threw. SystemC would have turned it into a report.
  std::exception_ptr failure() const { return failure_; }

 private:
  /// Runs at the edge that ends one cycle and starts `cycle_`.
  void on_clock() {
    if (cycle_ == 0) reset.write(false);
    if (offering_ && out.ready.read()) {
      if (passed_++ < first_window_) window_filled_in_ = cycle_ - 1;
      offering_ = false;
    }
    if (is_idle_) ++idle_cycles_;
    is_idle_ = !offering_ && !ended_ && gaps_.happens_in(cycle_);
    if (!offering_ && !ended_ && !is_idle_) offer_beat();
    out.valid.write(offering_);
    ++cycle_;
  }

  void offer_beat() {
    try {
      int empty = 0;
      for (sc_core::sc_out<Word>& lane : out.data) {
        const bool has_sample = samples_left() && (row_length_ == 0 || in_row_++ < row_length_);
        lane.write(has_sample ? (*block_)[next_++] : 0);
        if (!has_sample) ++empty;
      }
      ended_ = !samples_left();
      const bool row_ended = row_length_ != 0 && in_row_ >= row_length_;
      if (row_ended) in_row_ = 0;
      out.last.write(ended_ || row_ended);
      out.empty.write(empty);
      out.user->write(passed_ == 0);
      offering_ = true;
    } catch (...) {
      failure_ = std::current_exception();
      sc_core::sc_pause();
    }
  }

  /// Passes over the padding that the hardware makes itself.
  bool samples_left() {
    for (;; ++next_) {
      if (block_ == nullptr || (next_ == block_->size() && next_ > 0)) {
        block_ = &simulation_.next_samples();
        block_start_ += std::exchange(next_, 0);
      }
      if (block_->empty() || !simulation_.netlist.makes_sample(block_start_ + next_)) return !block_->empty();
    }
  }

  const Simulation& simulation_;
  Chance gaps_;
  uint64_t first_window_;  ///< The beats that fill the first window.
  int row_length_;         ///< It is 0 in one dimension.
  int in_row_ = 0;
  const std::vector<int64_t>* block_ = nullptr;
  uint64_t block_start_ = 0;
  size_t next_ = 0;
  bool offering_ = false;
  bool is_idle_ = false;
  bool ended_ = false;
  uint64_t cycle_ = 0;
  uint64_t passed_ = 0;
  uint64_t window_filled_in_ = 0;
  uint64_t idle_cycles_ = 0;
  std::exception_ptr failure_;
};

}  // namespace minfilt::tb
