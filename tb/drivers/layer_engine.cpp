#include "tb/drivers/layer_engine.h"

#include <systemc>

#include "models/systemc/layer_datapath.h"
#include "tb/drivers/kernel.h"
#include "tb/stimulus/random.h"

namespace minfilt::tb {
namespace {

/// The source and the sink of a layer's streams.
template <class Word>
class LayerDriver : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(LayerDriver);

  sc_core::sc_in<bool> clock{"clock"};
  Stream<Word> pixels;
  Stream<Word> results;
  LayerSimulation simulation;

  LayerDriver(const sc_core::sc_module_name& name, const Layer& layer, const std::vector<int64_t>& images,
              const Traffic& traffic, uint64_t seed)
      : sc_module(name),
        pixels("pixels", layer.schedule.input_lanes()),
        results("results", layer.schedule.output_lanes()),
        layer_(layer),
        images_(images),
        image_count_(static_cast<int64_t>(images.size()) / layer.shape.input_count()),
        gaps_(traffic.input_gaps, seed, RandomUse::InputGaps),
        stalls_(traffic.output_stalls, seed, RandomUse::OutputStalls) {
    simulation.outputs.resize(image_count_ * layer.shape.output_count());
    SC_METHOD(on_clock);
    sensitive << clock.pos();
  }

 private:
  /// It first runs before any edge, to set the signals for cycle 0.
  void on_clock() {
    const bool has_passed = pixels.valid.read() && pixels.ready.read();
    if (has_passed) ++beats_sent_;
    if (results.valid.read() && results.ready.read()) take_beat();
    ++cycle_;
    results.ready.write(!stalls_.happens_in(cycle_));
    if (pixels.valid.read() && !has_passed) return;
    const bool offers = beats_sent_ < image_count_ * schedule_.input_beats() && !gaps_.happens_in(cycle_);
    pixels.valid.write(offers);
    if (offers) offer_beat();
  }

  void offer_beat() {
    const int64_t* image = &images_[beats_sent_ / schedule_.input_beats() * layer_.shape.input_count()];
    const int64_t beat = beats_sent_ % schedule_.input_beats();
    pixels.last.write(beat + 1 == schedule_.input_beats());
    for (int lane = 0; lane < schedule_.input_lanes(); ++lane) {
      // An unused lane gets a code that would show if the layer read it.
      const std::optional<int64_t> index = schedule_.input_index(beat, lane);
      pixels.data[lane].write(index ? image[*index] : detail::highest_code(layer_.slice.design.input));
    }
  }

  void take_beat() {
    Int128* image = &simulation.outputs[beats_taken_ / schedule_.output_beats() * layer_.shape.output_count()];
    for (int lane = 0; lane < schedule_.output_lanes(); ++lane) {
      if (const std::optional<int64_t> index = schedule_.output_index(beats_taken_ % schedule_.output_beats(), lane))
        image[*index] = results.data[lane].read();
    }
    if (beats_taken_++ == 0) simulation.cycles.latency = cycle_;
    if (!results.last.read()) return;
    if (images_taken_++ == 0) simulation.cycles.total = cycle_ + 1;
    if (images_taken_ == image_count_) sc_core::sc_pause();
  }

  const Layer& layer_;
  const LayerSchedule& schedule_ = layer_.schedule;
  const std::vector<int64_t>& images_;
  int64_t image_count_;
  Chance gaps_;
  Chance stalls_;
  int64_t cycle_ = -1;
  int64_t beats_sent_ = 0;
  int64_t beats_taken_ = 0;
  int64_t images_taken_ = 0;
};

template <class Word>
LayerSimulation simulate_layer(const Layer& layer, const LayerWeights& weights, const std::vector<int64_t>& images,
                               const Traffic& traffic, uint64_t seed) {
  const Kernel kernel;
  sc_core::sc_clock clock("clock", 10, sc_core::SC_NS, 0.5, 5, sc_core::SC_NS);
  sc_core::sc_signal<bool> reset("reset");
  LayerDatapath<Word> datapath("layer", layer);
  LayerDriver<Word> driver("driver", layer, images, traffic, seed);
  driver.clock(clock);
  datapath.clock(clock);
  datapath.reset(reset);
  datapath.in(driver.pixels);
  datapath.out(driver.results);
  datapath.load_weights(weights);
  sc_core::sc_start();
  driver.simulation.overflows = datapath.overflows();
  return std::move(driver.simulation);
}

}  // namespace

LayerSimulation simulate_systemc(const Layer& layer, const LayerWeights& weights, const std::vector<int64_t>& images,
                                 const Traffic& traffic, uint64_t seed) {
  return (fits_int64(layer) ? simulate_layer<int64_t> : simulate_layer<WideWord>)(layer, weights, images, traffic,
                                                                                  seed);
}

}  // namespace minfilt::tb
