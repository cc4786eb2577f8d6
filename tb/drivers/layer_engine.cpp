#include "tb/drivers/layer_engine.h"

#include <systemc>

#include "models/systemc/layer_datapath.h"
#include "tb/drivers/kernel.h"
#include "tb/stimulus/random.h"

namespace minfilt::tb {
namespace {

/// Steps the layer from outside the kernel, so that one loop is the clock, the source and the sink.
template <class Word>
class LayerDriver : public ClockedLayer {
 public:
  LayerDriver(const Layer& layer, const LayerWeights& weights)
      : layer_(layer),
        schedule_(layer.schedule),
        datapath_(sc_core::sc_gen_unique_name("layer"), layer),
        pixels_(sc_core::sc_gen_unique_name("pixels"), schedule_.input_lanes()),
        results_(sc_core::sc_gen_unique_name("results"), schedule_.output_lanes()) {
    datapath_.clock(clock_);
    datapath_.reset(reset_);
    datapath_.in(pixels_);
    datapath_.out(results_);
    datapath_.load_weights(weights);
  }

  LayerSimulation run(const std::vector<int64_t>& images, const Traffic& traffic, uint64_t seed) override {
    const Chance gaps(traffic.input_gaps, seed, RandomUse::InputGaps);
    const Chance stalls(traffic.output_stalls, seed, RandomUse::OutputStalls);
    const int64_t count = static_cast<int64_t>(images.size()) / layer_.shape.input_count();
    LayerSimulation simulation{std::vector<Int128>(count * layer_.shape.output_count()), {}, {}};
    int64_t sent = 0;
    int64_t taken = 0;
    bool offers = false;
    // With a stride, an image's last beats may come after its last output.
    for (int64_t cycle = 0; sent < count * schedule_.input_beats() || taken < count * schedule_.output_beats();
         ++cycle) {
      if (!offers && sent < count * schedule_.input_beats() && !gaps.happens_in(cycle)) {
        offer_beat(&images[sent / schedule_.input_beats() * layer_.shape.input_count()],
                   sent % schedule_.input_beats());
        offers = true;
      }
      pixels_.valid.write(offers);
      results_.ready.write(!stalls.happens_in(cycle));
      set_clock(false);
      if (offers && pixels_.ready.read()) {
        ++sent;
        offers = false;
      }
      if (results_.valid.read() && results_.ready.read()) {
        take_beat(&simulation.outputs[taken / schedule_.output_beats() * layer_.shape.output_count()],
                  taken % schedule_.output_beats());
        if (taken++ == 0) simulation.cycles.latency = cycle;
        if (results_.last.read() && simulation.cycles.total == 0) simulation.cycles.total = cycle + 1;
      }
      set_clock(true);
    }
    simulation.overflows = new_overflows();
    return simulation;
  }

 private:
  void set_clock(bool level) {
    clock_.write(level);
    sc_core::sc_start(5, sc_core::SC_NS);
  }

  void offer_beat(const int64_t* image, int64_t beat) {
    pixels_.last.write(beat + 1 == schedule_.input_beats());
    for (int lane = 0; lane < schedule_.input_lanes(); ++lane) {
      // An unused lane gets a code that would show if the layer read it.
      const std::optional<int64_t> index = schedule_.input_index(beat, lane);
      pixels_.data[lane].write(index ? image[*index] : detail::highest_code(layer_.slice.design.input));
    }
  }

  void take_beat(Int128* image, int64_t beat) {
    for (int lane = 0; lane < schedule_.output_lanes(); ++lane) {
      if (const std::optional<int64_t> index = schedule_.output_index(beat, lane))
        image[*index] = results_.data[lane].read();
    }
  }

  LayerOverflows new_overflows() {
    LayerOverflows added = datapath_.overflows();
    for (const Stage stage : kStages) added.stages[stage] -= counted_.stages[stage];
    added.accumulator -= counted_.accumulator;
    counted_ += added;
    return added;
  }

  const Layer& layer_;
  const LayerSchedule& schedule_;
  sc_core::sc_signal<bool> clock_{sc_core::sc_gen_unique_name("clock")};
  sc_core::sc_signal<bool> reset_{sc_core::sc_gen_unique_name("reset")};
  LayerDatapath<Word> datapath_;
  Stream<Word> pixels_;
  Stream<Word> results_;
  LayerOverflows counted_;
};

}  // namespace

std::unique_ptr<ClockedLayer> ClockedLayer::create(const Layer& layer, const LayerWeights& weights) {
  if (fits_int64(layer)) return std::make_unique<LayerDriver<int64_t>>(layer, weights);
  return std::make_unique<LayerDriver<WideWord>>(layer, weights);
}

LayerSimulation simulate_systemc(const Layer& layer, const LayerWeights& weights, const std::vector<int64_t>& images,
                                 const Traffic& traffic, uint64_t seed) {
  const Kernel kernel;
  return ClockedLayer::create(layer, weights)->run(images, traffic, seed);
}

}  // namespace minfilt::tb
