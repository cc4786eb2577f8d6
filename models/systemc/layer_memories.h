#pragma once

#include <cstdint>
#include <systemc>
#include <vector>

#include "models/layer/coefficients.h"
#include "models/layer/column.h"
#include "models/systemc/layer_controller.h"
#include "models/systemc/spares.h"

namespace minfilt::detail {

/// A module that drives some registers of a layer from the step that is about to use them.
template <class Word>
class StepRegisters : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(StepRegisters);

  sc_core::sc_in<bool> clock{"clock"};
  Port<bool> advance{"advance"};
  Port<int64_t> next_step{"next_step"};

  /// A register's place among the parallel channels, and its node's `position`.
  struct Place {
    int group = 0;
    int output = 0;
    int position = 0;
  };
  void add_register(const Place& place, Wire<Word>& wire) { registers_.push_back({place, &wire}); }

 protected:
  StepRegisters(const sc_core::sc_module_name& name, const Layer& model) : sc_module(name), layer(model) {
    SC_METHOD(on_clock);
    sensitive << clock.pos();
    dont_initialize();
  }

  /// Returns a register's next value. `step` has the register's own group and output channel, which both exist.
  virtual Word content(const LayerSchedule::Step& step, int position) const = 0;

  /// This is called on each clock edge, once the registers have read.
  virtual void store() {}

  const Layer& layer;

 private:
  struct Driven {
    Place place;
    Wire<Word>* wire;
  };

  void on_clock() {
    if (advance->read() && next_step->read() != kNoStep) {
      const LayerSchedule::Step first = layer.schedule.step(next_step->read());
      for (const auto& [place, wire] : registers_) {
        LayerSchedule::Step own = first;
        own.group += place.group;
        own.output += place.output;
        const bool exists = own.group < layer.shape.groups && own.output < layer.shape.outputs_of_a_group();
        wire->write(exists ? content(own, place.position) : Word{0});
      }
    }
    store();
  }

  std::vector<Driven> registers_;
};

/// The line buffers, a ring of the input's beats, and the windows that are read from them. Padding reads as 0.
template <class Word>
class LayerWindows : public StepRegisters<Word> {
  Spares spares_;  // It must be made before the ports.

 public:
  Port<int64_t> arriving{"arriving"};
  sc_core::sc_vector<sc_core::sc_in<Word>> samples;

  LayerWindows(const sc_core::sc_module_name& name, const Layer& model)
      : StepRegisters<Word>(name, model),
        spares_(model.schedule.input_lanes()),
        samples("sample", model.schedule.input_lanes()),
        schedule_(model.schedule),
        ring_(schedule_.buffered_blocks() * schedule_.beats_of_a_block() * samples.size()) {}
  ~LayerWindows() override { spares_.remove(); }

 private:
  size_t start_of(int64_t beat) const { return beat * samples.size() % ring_.size(); }

  void store() override {
    if (arriving->read() == kNoStep) return;
    Word* word = &ring_[start_of(arriving->read())];
    for (sc_core::sc_in<Word>& sample : samples) *word++ = sample.read();
  }

  Word content(const LayerSchedule::Step& step, int position) const override {
    const Netlist& slice = this->layer.slice;
    const TileAxis& down = schedule_.down();
    const TileAxis& across = schedule_.across();
    const int input = position / window_places(slice);
    const int64_t row = down.sample(step.row, position % window_places(slice) / slice.window_length);
    const int64_t column = across.sample(step.column, position % slice.window_length);
    if (step.input + input >= this->layer.shape.inputs_of_a_group() || !down.holds(row) || !across.holds(column))
      return 0;
    const Parallelism& parallel = schedule_.parallel();
    const int64_t block = row / down.block_size() * across.blocks() + column / across.block_size();
    const int pass = step.group / parallel.groups * schedule_.input_passes() + step.input / parallel.inputs;
    const int channel = step.group % parallel.groups * parallel.inputs + input;
    const int64_t pixel = row % down.block_size() * across.block_size() + column % across.block_size();
    return ring_[start_of(block * schedule_.beats_of_a_block() + pass) + channel * schedule_.block_pixels() + pixel];
  }

  const LayerSchedule& schedule_;
  std::vector<Word> ring_;
};

/// The coefficient memory, and the multipliers' registers.
template <class Word>
class LayerCoefficientBank : public StepRegisters<Word> {
 public:
  LayerCoefficientBank(const sc_core::sc_module_name& name, const Layer& model, const LayerCoefficients& memory)
      : StepRegisters<Word>(name, model), memory_(memory) {}

 private:
  Word content(const LayerSchedule::Step& step, int position) const override {
    if (memory_.codes.empty()) SC_REPORT_ERROR("minfilt", "call load_weights() before the first sample");
    const LayerShape& shape = this->layer.shape;
    if (step.input + position / static_cast<int>(memory_.of_a_kernel) >= shape.inputs_of_a_group()) return 0;
    const size_t output = step.group * shape.outputs_of_a_group() + step.output;
    return memory_.codes[(output * shape.inputs_of_a_group() + step.input) * memory_.of_a_kernel + position];
  }

  const LayerCoefficients& memory_;
};

template <class Word>
class LayerBiasBank : public StepRegisters<Word> {
 public:
  LayerBiasBank(const sc_core::sc_module_name& name, const Layer& model, const LayerCoefficients& memory)
      : StepRegisters<Word>(name, model), memory_(memory) {}

 private:
  Word content(const LayerSchedule::Step& step, int /*position*/) const override {
    return memory_.bias.at(step.group * this->layer.shape.outputs_of_a_group() + step.output);
  }

  const LayerCoefficients& memory_;
};

/// Gives an accumulator its own register back, or 0 when a new sum starts.
template <class Word>
class ReadBack : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(ReadBack);

  Port<int64_t> step{"step"};
  Port<Word> stored{"stored"};
  Port<Word> held{"held"};

  ReadBack(const sc_core::sc_module_name& name, int passes) : sc_module(name), passes_(passes) {
    SC_METHOD(choose);
    sensitive << step << stored;
  }

 private:
  void choose() { held->write(step->read() % passes_ > 0 ? stored->read() : Word{0}); }

  int passes_;
};

}  // namespace minfilt::detail
