#pragma once

#include <cstdint>
#include <exception>
#include <optional>
#include <systemc>
#include <vector>

#include "models/systemc/stream.h"
#include "tb/drivers/engine.h"
#include "tb/stimulus/random.h"
#include "tb/stimulus/samples.h"

namespace minfilt::tb {

/// Takes one stream or one image, with random stalls, and pauses the simulation after its last beat.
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
        stalls_(simulation.traffic.output_stalls, simulation.seed, RandomUse::OutputStalls),
        rows_(simulation.netlist.design.down().outputs) {
    const Design& design = simulation.netlist.design;
    if (design.vertical) rows_left_ = design.vertical->outputs_from(design.image.rows);
    SC_METHOD(on_clock);
    sensitive << clock.pos();
    dont_initialize();
  }

  uint64_t first_valid_in() const { return first_valid_in_.value_or(0); }
  uint64_t total_cycles() const { return total_cycles_; }
  uint64_t stalled_cycles() const { return stalled_cycles_; }

  /// Returns the exception that taking the outputs threw, if any.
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

  /// A tile's rows wait apart, until their row of tiles is complete.
  void take_beat() {
    const bool last = in.last.read();
    const size_t columns = in.data.size() / rows_.size();
    const size_t used = columns - static_cast<size_t>(last ? in.empty.read() : 0);
    for (size_t row = 0; row < rows_.size(); ++row) {
      for (size_t lane = 0; lane < used; ++lane) rows_[row].push_back(in.data[row * columns + lane].read());
    }
    if (!last && (rows_.size() > 1 || rows_.front().size() < kBlockSamples)) return;
    try {
      for (std::vector<Int128>& row : rows_) {
        if (rows_left_ > 0) simulation_.take_outputs(row);
        if (last) --rows_left_;
        row.clear();
      }
    } catch (...) {
      failure_ = std::current_exception();
    }
    total_cycles_ = cycle_;
    if (rows_left_ <= 0 || failure_) sc_core::sc_pause();
  }

  const Simulation& simulation_;
  Chance stalls_;
  std::vector<std::vector<Int128>> rows_;
  int64_t rows_left_ = 1;
  bool ready_ = false;
  uint64_t cycle_ = 0;
  std::optional<uint64_t> first_valid_in_;
  uint64_t total_cycles_ = 0;
  uint64_t stalled_cycles_ = 0;
  std::exception_ptr failure_;
};

}  // namespace minfilt::tb
