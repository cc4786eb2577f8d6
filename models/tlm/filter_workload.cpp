#include <algorithm>
#include <optional>

#include "models/fast/machine.h"
#include "models/fast/tiling.h"
#include "models/tlm/pin_core.h"
#include "models/tlm/registers.h"
#include "models/tlm/vector_core.h"

namespace minfilt::detail {
namespace {

/// A filter's input and output as lines. A signal's line is a sample, and an image's is a row.
struct FilterLines {
  explicit FilterLines(const Design& design)
      : is_image(design.vertical.has_value()),
        along(is_image ? design.down() : design.across()),
        inputs(is_image ? design.image.columns : 1),
        outputs(is_image ? design.across().outputs_from(design.image.columns) : 1) {}

  bool is_image;
  Direction along;
  uint64_t inputs;  ///< This and `outputs` count one line.
  uint64_t outputs;
};

class FilterCore : public VectorCore {
 public:
  FilterCore(const Netlist& netlist, const CoreContext& context)
      : VectorCore(context), netlist_(netlist), lines_(netlist.design), tiling_(netlist) {}

  void load(const LayerWeights& weights) override {
    program_ = fast::compile(netlist_, weights.kernels);
    machine_.emplace(program_);
    overflows_.stages[Stage::Coeff] += program_.coefficient_overflows;
  }

 private:
  void compute(const Chunk& chunk, const SampleCodes& samples, Bytes& outputs) override {
    if (chunk.first_input == 0) window_.clear();
    window_.insert(window_.end(), samples.begin(), samples.end());
    if (chunk.outputs == 0) return;

    // The outputs of a short last tile can depend, by their rounding, on every sample that the tile has.
    const Direction& along = lines_.along;
    const size_t tiles = (chunk.outputs / lines_.outputs + along.outputs - 1) / along.outputs;
    const size_t lines = std::min<size_t>((tiles - 1) * along.advance() + along.span(), window_.size() / lines_.inputs);
    const fast::Extent extent = lines_.is_image ? fast::Extent{lines, lines_.inputs} : fast::Extent{1, lines};
    tiling_.for_each_block(extent, program_.block_tiles, [&](const fast::Block& block) {
      tiling_.deal(extent, window_.data(), block, machine_->phases());
      machine_->run(block.shape, overflows_.stages);
      tiling_.for_each_lane(extent, block, [&](const fast::Tiling::Lane& lane) {
        with_elements(outputs, netlist_.output_format, [&](auto* elements) {
          if (lane.count > 0) machine_->output(lane.index).copy_to(elements + lane.first, lane.count, lane.step);
        });
      });
    });
    const size_t passed = std::min<size_t>(tiles * along.advance() * lines_.inputs, window_.size());
    window_.erase(window_.begin(), window_.begin() + static_cast<std::ptrdiff_t>(passed));
  }

  const Netlist& netlist_;
  FilterLines lines_;
  fast::Tiling tiling_;
  fast::Program program_;
  std::optional<fast::Machine> machine_;
  SampleCodes window_;  ///< The samples from the next output's first one on.
};

Capabilities filter_capabilities(const Netlist& netlist) {
  const Design& design = netlist.design;
  const uint64_t pixels = design.vertical ? static_cast<uint64_t>(design.image.rows) * design.image.columns : 0;
  return {
      design.weight, std::nullopt, design.input, netlist.output_format, static_cast<uint64_t>(design.weight_count()), 0,
      pixels};
}

class FilterWorkload : public Workload, private BeatOrder {
 public:
  FilterWorkload(Netlist netlist, int buffer_samples, const Traffic& traffic, uint64_t seed)
      : Workload(filter_capabilities(netlist)),
        netlist_(std::move(netlist)),
        lines_(netlist_.design),
        across_(netlist_.design.across()),
        traffic_(traffic),
        seed_(seed) {
    size_chunks(lines_.along.advance() * lines_.inputs, lines_.along.outputs * lines_.outputs, buffer_samples);
  }

  uint64_t outputs_for(uint64_t inputs) const override {
    if (inputs > MINFILT_MAX_INPUT_COUNT || (lines_.is_image && inputs != capabilities().image_count)) return 0;
    return lines_.along.outputs_from(static_cast<int64_t>(inputs / lines_.inputs)) * lines_.outputs;
  }

  uint64_t cycles_for(uint64_t inputs) const override { return count_cycles(netlist_, inputs, traffic_, seed_).total; }

  std::unique_ptr<Core> make_core(const CoreContext& context, bool pin_level) const override {
    if (pin_level) return make_pin_core<Datapath>(netlist_, context, *this, traffic_, seed_);
    return std::make_unique<FilterCore>(netlist_, context);
  }

 private:
  uint64_t outputs_after(uint64_t inputs) const override {
    const int64_t lines = lines_.along.outputs_from(static_cast<int64_t>(inputs / lines_.inputs));
    return (lines - lines % lines_.along.outputs) * lines_.outputs;
  }

  /// To the streams, a signal is one row.
  uint64_t row_length(uint64_t inputs) const { return lines_.is_image ? lines_.inputs : inputs; }

  std::optional<uint64_t> input_index(uint64_t beat, int lane, uint64_t inputs) const override {
    const auto [top, bottom, left, right] = netlist_.implementation.margins;
    const uint64_t pitch = row_length(inputs);
    const uint64_t columns = pitch - left - right;
    const uint64_t lanes = netlist_.input_lanes();
    const uint64_t beats = (columns + lanes - 1) / lanes;
    const uint64_t column = beat % beats * lanes + lane;
    const uint64_t index = (beat / beats + top) * pitch + left + column;
    return column < columns && index < inputs - bottom * pitch ? std::optional(index) : std::nullopt;
  }

  std::optional<uint64_t> output_index(uint64_t beat, int lane, uint64_t inputs) const override {
    const uint64_t columns = across_.outputs_from(static_cast<int64_t>(row_length(inputs)));
    const uint64_t tiles = (columns + across_.outputs - 1) / across_.outputs;
    const uint64_t row = beat / tiles * (netlist_.lanes() / across_.outputs) + lane / across_.outputs;
    const uint64_t column = beat % tiles * across_.outputs + lane % across_.outputs;
    const uint64_t index = row * columns + column;
    return column < columns && index < outputs_for(inputs) ? std::optional(index) : std::nullopt;
  }

  bool ends_a_stream(uint64_t end, uint64_t inputs) const override {
    return (end + netlist_.implementation.margins.right) % row_length(inputs) == 0;
  }

  Netlist netlist_;
  FilterLines lines_;
  Direction across_;
  Traffic traffic_;
  uint64_t seed_;
};

}  // namespace

std::unique_ptr<Workload> make_workload(Netlist netlist, int buffer_samples, const Traffic& traffic, uint64_t seed) {
  return std::make_unique<FilterWorkload>(std::move(netlist), buffer_samples, traffic, seed);
}

}  // namespace minfilt::detail
