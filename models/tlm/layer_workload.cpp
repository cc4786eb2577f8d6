#include <algorithm>
#include <optional>

#include "models/fast/layer_machine.h"
#include "models/layer/figures.h"
#include "models/tlm/pin_core.h"
#include "models/tlm/vector_core.h"

namespace minfilt::detail {
namespace {

/// A layer's input and output as lines: rows, or positions if it has one row. Its outputs come in *bands*, which are
/// the interleaved tiles that together give some neighbouring lines.
struct LayerLines {
  explicit LayerLines(const Layer& layer)
      : has_rows(layer.shape.down.size > 1 || layer.shape.down.outputs() > 1),
        along(has_rows ? layer.schedule.down() : layer.schedule.across()),
        inputs(layer.shape.input_count() / (has_rows ? layer.shape.down : layer.shape.across).size),
        outputs(layer.shape.output_count() / (has_rows ? layer.shape.down : layer.shape.across).outputs()),
        band_outputs(outputs * along.spacing() * along.tile_outputs()),
        band_tiles(int64_t{along.spacing()} * (has_rows ? layer.schedule.across().tiles() : 1)) {}

  bool has_rows;
  TileAxis along;
  uint64_t inputs;  ///< This and `outputs` count one line.
  uint64_t outputs;
  uint64_t band_outputs;
  int64_t band_tiles;
};

class LayerCore : public VectorCore {
 public:
  LayerCore(const Layer& layer, const CoreContext& context) : VectorCore(context), layer_(layer), lines_(layer) {}

  void load(const LayerWeights& weights) override {
    machine_.emplace(layer_, weights);
    overflows_.stages[Stage::Coeff] += machine_->coefficient_overflows();
  }

 private:
  void compute(const Chunk& chunk, const SampleCodes& samples, Bytes& outputs) override {
    const LayerShape& shape = layer_.shape;
    image_.resize(shape.input_count());
    const ChannelsLast input_order = ChannelsLast::of_inputs(shape);
    for (uint64_t i = 0; i < chunk.inputs; ++i) image_[input_order.by_channel(chunk.first_input + i)] = samples[i];

    const auto tiles_before = [this](uint64_t output) {
      return static_cast<int64_t>((output + lines_.band_outputs - 1) / lines_.band_outputs) * lines_.band_tiles;
    };
    const fast::Codes results =
        machine_->run(image_.data(), memory_, overflows_,
                      {tiles_before(chunk.first_output), tiles_before(chunk.first_output + chunk.outputs)});
    const ChannelsLast output_order = ChannelsLast::of_outputs(shape);
    with_elements(outputs, layer_.slice.output_format, [&](auto* elements) {
      for (uint64_t i = 0; i < chunk.outputs; ++i)
        results.from(output_order.by_channel(chunk.first_output + i)).copy_to(elements + i, 1);
    });
  }

  const Layer& layer_;
  LayerLines lines_;
  std::optional<fast::LayerMachine> machine_;
  SampleCodes image_;  ///< It is laid out by channel.
  fast::LayerMemory memory_;
};

Capabilities layer_capabilities(const Layer& layer) {
  const std::optional<Format> bias = layer.slice.channels ? layer.slice.channels->bias : std::nullopt;
  return {layer.slice.design.weight,
          bias,
          layer.slice.design.input,
          layer.slice.output_format,
          static_cast<uint64_t>(layer.shape.weight_count()),
          static_cast<uint64_t>(bias ? layer.shape.output_channels : 0),
          static_cast<uint64_t>(layer.shape.input_count())};
}

class LayerWorkload : public Workload, private BeatOrder {
 public:
  LayerWorkload(Layer layer, int buffer_samples)
      : Workload(layer_capabilities(layer)),
        layer_(std::move(layer)),
        lines_(layer_),
        cycles_(count_figures(layer_).cycles.total) {
    size_chunks(lines_.along.block_size() * lines_.inputs, lines_.along.tile_outputs() * lines_.outputs,
                buffer_samples);
  }

  uint64_t outputs_for(uint64_t inputs) const override {
    return inputs == capabilities().image_count ? layer_.shape.output_count() : 0;
  }

  uint64_t cycles_for(uint64_t /*inputs*/) const override { return cycles_; }

  std::unique_ptr<Core> make_core(const CoreContext& context, bool pin_level) const override {
    if (pin_level) return make_pin_core<LayerDatapath>(layer_, context, *this);
    return std::make_unique<LayerCore>(layer_, context);
  }

 private:
  uint64_t outputs_after(uint64_t inputs) const override {
    const TileAxis& along = lines_.along;
    const auto blocks = static_cast<int>(inputs / lines_.inputs / along.block_size());
    // Bisection finds the bands whose last tile has its newest block.
    int ready = 0;
    for (int most = (along.tiles() + along.spacing() - 1) / along.spacing(); ready < most;) {
      const int bands = (ready + most + 1) / 2;
      if (along.last_block(std::min(bands * along.spacing(), along.tiles()) - 1) < blocks) {
        ready = bands;
      } else {
        most = bands - 1;
      }
    }
    return std::min<uint64_t>(ready * lines_.band_outputs, layer_.shape.output_count());
  }

  std::optional<uint64_t> input_index(uint64_t beat, int lane, uint64_t /*inputs*/) const override {
    const std::optional<int64_t> index = layer_.schedule.input_index(static_cast<int64_t>(beat), lane);
    return index ? std::optional(ChannelsLast::of_inputs(layer_.shape).in_memory(*index)) : std::nullopt;
  }

  std::optional<uint64_t> output_index(uint64_t beat, int lane, uint64_t /*inputs*/) const override {
    const std::optional<int64_t> index = layer_.schedule.output_index(static_cast<int64_t>(beat), lane);
    return index ? std::optional(ChannelsLast::of_outputs(layer_.shape).in_memory(*index)) : std::nullopt;
  }

  /// The layer counts its beats itself.
  bool ends_a_stream(uint64_t /*end*/, uint64_t /*inputs*/) const override { return false; }

  Layer layer_;
  LayerLines lines_;
  uint64_t cycles_;
};

}  // namespace

std::unique_ptr<Workload> make_workload(Layer layer, int buffer_samples) {
  return std::make_unique<LayerWorkload>(std::move(layer), buffer_samples);
}

}  // namespace minfilt::detail
