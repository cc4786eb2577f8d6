#pragma once

#include <optional>
#include <systemc>
#include <type_traits>

#include "models/numeric/random.h"
#include "models/systemc/datapath.h"
#include "models/systemc/layer_datapath.h"
#include "models/tlm/transactors.h"

namespace minfilt::detail {

/// A filter's, a layer's or a network's datapath between transactors. Its clock runs only during a job, and it rests in
/// reset.
template <template <class> class Module, class Word>
class PinCore : public sc_core::sc_module, public Core {
 public:
  MINFILT_HAS_PROCESS(PinCore);

  template <class Hardware>
  PinCore(const sc_core::sc_module_name& name, const Hardware& hardware, const CoreContext& context,
          const BeatOrder& order, const Traffic& traffic, uint64_t seed)
      : sc_module(name),
        context_(context),
        order_(order),
        gaps_(traffic.input_gaps, seed, RandomUse::InputGaps),
        stalls_(traffic.output_stalls, seed, RandomUse::OutputStalls),
        datapath_("datapath", hardware),
        samples_("samples", static_cast<int>(datapath_.in.data.size())),
        results_("results", static_cast<int>(datapath_.out.data.size())) {
    datapath_.clock(clock_);
    datapath_.reset(reset_);
    datapath_.in(samples_);
    datapath_.out(results_);
    SC_THREAD(clock_jobs);
  }

  void load(const LayerWeights& weights) override {
    if constexpr (std::is_same_v<Module<Word>, LayerDatapath<Word>>) {
      datapath_.load_weights(weights);
    } else if constexpr (std::is_same_v<Module<Word>, Datapath<Word>>) {
      datapath_.load_weights(weights.kernels);
    }
  }

  void run(uint64_t inputs, uint64_t /*cycles*/, JobMemory& memory) override {
    context_.time.sync();
    source_.emplace(samples_, order_, context_.workload.capabilities().input, inputs);
    sink_.emplace(results_, order_, context_.workload, inputs);
    is_running_ = true;
    job_begins_.notify();
    serve_buffers(inputs, memory);
    context_.time.sync();
    is_running_ = false;
    sc_core::wait(clock_rests_);
  }

  LayerOverflows overflows() const override { return {datapath_.overflows()}; }

 private:
  /// The datapath must not see a buffer change before its DMA has ended, so each transfer syncs. Fetching goes first:
  /// otherwise the datapath runs dry behind some stores, and the DMA then waits for it.
  void serve_buffers(uint64_t inputs, JobMemory& memory) {
    for (uint64_t fetched = 0;;) {
      if (source_->has_room() && fetched < context_.workload.chunks_in(inputs)) {
        const Chunk chunk = context_.workload.chunk(fetched++, inputs);
        SampleCodes samples;
        if (!memory.fetch(chunk, samples)) return;
        context_.time.sync();
        source_->add(chunk, std::move(samples));
      } else if (const auto* full = sink_->full_buffer()) {
        Bytes elements;
        pack(full->outputs, context_.workload.capabilities().output, elements);
        if (!memory.store(full->chunk, elements)) return;
        context_.time.sync();
        sink_->release();
      } else if (sink_->is_done()) {
        return;
      } else {
        sc_core::wait(clock_.posedge_event());
      }
    }
  }

  /// The transactors drive on the falling edge, so that a DMA which ends on a rising one is never too late by a delta.
  void clock_jobs() {
    for (;;) {
      sc_core::wait(job_begins_);
      fall();
      rise();  // This edge loads any new weights.
      fall();
      for (uint64_t cycle = 0; is_running_; ++cycle) {
        reset_.write(false);
        source_->drive(gaps_.happens_in(cycle));
        sink_->drive(stalls_.happens_in(cycle));
        rise();
        source_->sample();
        sink_->sample();
        fall();
      }
      reset_.write(true);
      samples_.valid.write(false);
      rise();
      clock_rests_.notify();
    }
  }

  void fall() {
    sc_core::wait(high_time_);
    clock_.write(false);
  }

  void rise() {
    sc_core::wait(context_.period - high_time_);
    clock_.write(true);
  }

  CoreContext context_;
  const BeatOrder& order_;
  Chance gaps_;
  Chance stalls_;
  sc_core::sc_time high_time_ = sc_core::sc_time::from_value(context_.period.value() / 2);
  sc_core::sc_signal<bool> clock_{"clock"};
  sc_core::sc_signal<bool> reset_{"reset", true};
  Module<Word> datapath_;
  Stream<Word> samples_;
  Stream<Word> results_;
  std::optional<InputTransactor<Word>> source_;
  std::optional<OutputTransactor<Word>> sink_;
  bool is_running_ = false;
  sc_core::sc_event job_begins_;
  sc_core::sc_event clock_rests_;
};

template <template <class> class Module, class Hardware>
std::unique_ptr<Core> make_pin_core(const Hardware& hardware, const CoreContext& context, const BeatOrder& order,
                                    const Traffic& traffic = {}, uint64_t seed = 1) {
  if (fits_int64(hardware))
    return std::make_unique<PinCore<Module, int64_t>>("core", hardware, context, order, traffic, seed);
  return std::make_unique<PinCore<Module, WideWord>>("core", hardware, context, order, traffic, seed);
}

}  // namespace minfilt::detail
