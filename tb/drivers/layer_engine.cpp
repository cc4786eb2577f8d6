#include "tb/drivers/layer_engine.h"

#include <functional>
#include <optional>
#include <stdexcept>
#include <systemc>

#include "models/systemc/layer_datapath.h"
#include "models/systemc/network_datapath.h"
#include "tb/drivers/kernel.h"
#include "tb/stimulus/random.h"

namespace minfilt::tb {
namespace {

/// Says what the lanes of a layer's or a network's input or output carry.
struct ImageOrder {
  int64_t values;
  int64_t beats;
  std::function<std::optional<int64_t>(int64_t beat, int lane)> index;
};

ImageOrder order_of(const PixelOrder& order) {
  return {order.shape.count(), order.beats(), [order](int64_t beat, int lane) { return order.index(beat, lane); }};
}

/// Steps a datapath from outside the kernel, so that one loop is the clock, the source and the sink.
template <template <class> class Module, class Word>
class ImageDriver : public ClockedLayer {
 public:
  template <class Hardware>
  ImageDriver(const Hardware& hardware, const Format& input, ImageOrder in, ImageOrder out)
      : datapath(sc_core::sc_gen_unique_name("layer"), hardware),
        input_(input),
        in_(std::move(in)),
        out_(std::move(out)),
        pixels_(sc_core::sc_gen_unique_name("pixels"), static_cast<int>(datapath.in.data.size())),
        results_(sc_core::sc_gen_unique_name("results"), static_cast<int>(datapath.out.data.size())) {
    datapath.clock(clock_);
    datapath.reset(reset_);
    datapath.in(pixels_);
    datapath.out(results_);
  }

  Module<Word> datapath;
  int64_t patience = INT64_MAX;  ///< So many cycles without a beat at either port are a deadlock.

  LayerSimulation run(const std::vector<int64_t>& images, const Traffic& traffic, uint64_t seed) override {
    const Chance gaps(traffic.input_gaps, seed, RandomUse::InputGaps);
    const Chance stalls(traffic.output_stalls, seed, RandomUse::OutputStalls);
    const int64_t count = static_cast<int64_t>(images.size()) / in_.values;
    LayerSimulation simulation{std::vector<Int128>(count * out_.values), {}, {}};
    int64_t sent = 0;
    int64_t taken = 0;
    bool offers = false;
    int64_t idle = 0;
    // With a stride, an image's last beats may come after its last output.
    for (int64_t cycle = 0; sent < count * in_.beats || taken < count * out_.beats; ++cycle) {
      if (!offers && sent < count * in_.beats && !gaps.happens_in(cycle)) {
        offer_beat(&images[sent / in_.beats * in_.values], sent % in_.beats);
        offers = true;
      }
      pixels_.valid.write(offers);
      results_.ready.write(!stalls.happens_in(cycle));
      set_clock(false);
      if (++idle > patience) throw std::logic_error("the pipeline has come to a stop");
      if (offers && pixels_.ready.read()) {
        ++sent;
        idle = 0;
        offers = false;
      }
      if (results_.valid.read() && results_.ready.read()) {
        take_beat(&simulation.outputs[taken / out_.beats * out_.values], taken % out_.beats);
        idle = 0;
        if (taken++ == 0) simulation.cycles.latency = cycle;
        if (results_.last.read()) simulation.image_ends.push_back(cycle + 1);
      }
      set_clock(true);
    }
    simulation.cycles.total = simulation.image_ends.empty() ? 0 : simulation.image_ends.front();
    simulation.overflows = new_overflows();
    return simulation;
  }

 private:
  void set_clock(bool level) {
    clock_.write(level);
    sc_core::sc_start(5, sc_core::SC_NS);
  }

  void offer_beat(const int64_t* image, int64_t beat) {
    pixels_.last.write(beat + 1 == in_.beats);
    for (int lane = 0; lane < static_cast<int>(pixels_.data.size()); ++lane) {
      // An unused lane gets a code that would show if the layer read it.
      const std::optional<int64_t> index = in_.index(beat, lane);
      pixels_.data[lane].write(index ? image[*index] : detail::highest_code(input_));
    }
  }

  void take_beat(Int128* image, int64_t beat) {
    for (int lane = 0; lane < static_cast<int>(results_.data.size()); ++lane) {
      if (const std::optional<int64_t> index = out_.index(beat, lane)) image[*index] = results_.data[lane].read();
    }
  }

  LayerOverflows new_overflows() {
    LayerOverflows added = datapath.overflows();
    for (const Stage stage : kStages) added.stages[stage] -= counted_.stages[stage];
    added.accumulator -= counted_.accumulator;
    counted_ += added;
    return added;
  }

  Format input_;
  ImageOrder in_, out_;
  sc_core::sc_signal<bool> clock_{sc_core::sc_gen_unique_name("clock")};
  sc_core::sc_signal<bool> reset_{sc_core::sc_gen_unique_name("reset")};
  Stream<Word> pixels_;
  Stream<Word> results_;
  LayerOverflows counted_;
};

template <class Word>
std::unique_ptr<ClockedLayer> driver_of(const Layer& layer, const LayerWeights& weights) {
  const LayerSchedule& schedule = layer.schedule;
  auto driver = std::make_unique<ImageDriver<LayerDatapath, Word>>(
      layer, layer.slice.design.input,
      ImageOrder{layer.shape.input_count(), schedule.input_beats(),
                 [&schedule](int64_t beat, int lane) { return schedule.input_index(beat, lane); }},
      ImageOrder{layer.shape.output_count(), schedule.output_beats(),
                 [&schedule](int64_t beat, int lane) { return schedule.output_index(beat, lane); }});
  driver->datapath.load_weights(weights);
  return driver;
}

template <class Word>
std::unique_ptr<ClockedLayer> driver_of(const Dataflow& dataflow) {
  auto driver = std::make_unique<ImageDriver<NetworkDatapath, Word>>(
      dataflow, dataflow.network.input().format, order_of(dataflow.input_order()), order_of(dataflow.output_order()));
  constexpr int64_t kCyclesOfRegisters = 1000;
  driver->patience = static_cast<int64_t>(dataflow.units.size()) * (dataflow.planned.interval + kCyclesOfRegisters);
  return driver;
}

}  // namespace

std::unique_ptr<ClockedLayer> ClockedLayer::create(const Layer& layer, const LayerWeights& weights) {
  return fits_int64(layer) ? driver_of<int64_t>(layer, weights) : driver_of<WideWord>(layer, weights);
}

LayerSimulation simulate_systemc(const Dataflow& dataflow, const std::vector<int64_t>& images, const Traffic& traffic,
                                 uint64_t seed) {
  const Kernel kernel;
  return (fits_int64(dataflow) ? driver_of<int64_t>(dataflow) : driver_of<WideWord>(dataflow))
      ->run(images, traffic, seed);
}

LayerSimulation simulate_systemc(const Layer& layer, const LayerWeights& weights, const std::vector<int64_t>& images,
                                 const Traffic& traffic, uint64_t seed) {
  const Kernel kernel;
  return ClockedLayer::create(layer, weights)->run(images, traffic, seed);
}

}  // namespace minfilt::tb
