#pragma once

#include <cstdint>
#include <exception>
#include <optional>
#include <systemc>
#include <vector>

#include "models/systemc/stream.h"
#include "tb/bench/engine.h"
#include "tb/bench/random.h"
#include "tb/bench/samples.h"

namespace minfilt::tb {

/// Takes one stream, with random stalls, and pauses the simulation after its last beat.
template <class Word>
class StreamSink : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(StreamSink);

  sc_core::sc_in<bool> clock{"clock"};
  StreamIn<Word> in;

  StreamSink(const sc_core::sc_module_name& name, const Simulation& simulation)
      : sc_module(name),
        in("in", simulation.netlist.lanes()),
        simulation_(simulation),
        stalls_(simulation.traffic.output_stalls, simulation.seed, RandomUse::OutputStalls) {
    SC_METHOD(on_clock);
    sensitive << clock.pos();
    dont_initialize();
  }

  uint64_t first_valid_in() const { return first_valid_in_.value_or(0); }
  uint64_t total_cycles() const { return total_cycles_; }
  uint64_t stalled_cycles() const { return stalled_cycles_; }

  /// What taking the outputs threw.
  std::exception_ptr failure() const { return failure_; }

 private:
  /// Runs at the edge that ends one cycle and starts `cycle_`.
  void on_clock() {
    if (in.valid.read()) {
      if (!first_valid_in_) first_valid_in_ = cycle_ - 1;
      if (ready_) {
        take_beat();
      } else {
        ++stalled_cycles_;
      }
    }
    ready_ = !stalls_.happens_in(cycle_++);
    in.ready.write(ready_);
  }

  void take_beat() {
    const bool last = in.last.read();
    const size_t lanes = in.data.size() - static_cast<size_t>(last ? in.empty.read() : 0);
    for (size_t lane = 0; lane < lanes; ++lane) outputs_.push_back(in.data[lane].read());
    if (!last && outputs_.size() < kBlockSamples) return;
    try {
      simulation_.take_outputs(outputs_);
    } catch (...) {
      failure_ = std::current_exception();
    }
    outputs_.clear();
    total_cycles_ = cycle_;
    if (last || failure_) sc_core::sc_pause();
  }

  const Simulation& simulation_;
  Chance stalls_;
  std::vector<Int128> outputs_;
  bool ready_ = false;
  uint64_t cycle_ = 0;
  std::optional<uint64_t> first_valid_in_;
  uint64_t total_cycles_ = 0;
  uint64_t stalled_cycles_ = 0;
  std::exception_ptr failure_;
};

}  // namespace minfilt::tb
