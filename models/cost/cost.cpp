#include "models/cost/cost.h"

#include <cmath>
#include <numeric>

#include "models/cost/mapped.h"
#include "models/layer/column.h"
#include "models/netlist/raster.h"
#include "models/numeric/bits.h"

namespace minfilt::cost {
namespace {

class Estimate {
 public:
  Estimate(const Netlist& netlist, const Device& device, const std::vector<Int128>& baked)
      : netlist_(netlist), design_(netlist.design), device_(device), mapped_(netlist, device, baked) {}

  /// Prices one stage, or everything.
  Cost finish(std::optional<Stage> stage = std::nullopt) && {
    cost_.parts = count_parts(mapped_, stage);
    add_nodes(stage);
    if (!stage) add_control();
    if (design_.vertical && stage.value_or(Stage::Input) == Stage::Input) add_line_buffers();
    return priced(netlist_.lanes());
  }

  /// Prices a layer. The netlist must be its column.
  Cost finish(const Layer& layer, const LayerFigures& figures) && {
    for (const Stage stage : kStages) {
      const int copies = detail::copies_of(layer, stage);
      const Parts parts = count_parts(mapped_, stage);
      for (size_t i = 0; i < parts.values.size(); ++i) cost_.parts.values[i] += copies * parts.values[i];
      add_nodes(stage, copies);
    }
    add_layer_control(layer);
    add_layer_memories(layer, figures);
    return priced(static_cast<double>(layer.shape.output_count()) / static_cast<double>(layer.schedule.steps()));
  }

 private:
  Cost priced(double outputs_per_cycle) {
    find_longest_path(mapped_, cost_);

    Usage& usage = cost_.usage;
    const Parts& parts = cost_.parts;
    cost_.parts[Part::EnableBit] = static_cast<double>(usage.register_bits);
    usage.dsp = std::llround(std::ceil(blocks_ - 1e-6));
    const double logic =
        std::inner_product(parts.values.begin(), parts.values.end(), device_.logic.values.begin(), 0.0);
    usage.logic = std::llround(logic);
    usage.area = std::llround(logic + static_cast<double>(usage.dsp) * device_.dsp.area + memory_area_ +
                              static_cast<double>(usage.register_bits) * device_.storage.register_area);

    const Energy& energy = device_.energy;
    double cells = 0;
    for (const Part part : {Part::MultiplierBit, Part::ConstantBit, Part::AdderBit, Part::CompressorBit,
                            Part::IncrementBit, Part::DividerBit})
      cells += parts[part];
    cost_.energy_per_output = (cells * energy.cell + blocks_ * energy.dsp + accessed_bits_ * energy.memory_bit +
                               static_cast<double>(usage.register_bits - coefficient_bits_) * energy.register_bit) /
                              outputs_per_cycle;
    return std::move(cost_);
  }

  void add_nodes(std::optional<Stage> stage, int copies = 1) {
    const int newest = netlist_.window_length - design_.across().advance();
    for (NodeId id = 0; id < static_cast<NodeId>(netlist_.nodes.size()); ++id) {
      const Node& node = netlist_.nodes[id];
      if (node.stage != stage.value_or(node.stage)) continue;
      const Placement& placement = mapped_.placements[id];
      blocks_ += copies * placement.tiling.blocks;
      cost_.absorbed_adders +=
          copies * (placement.absorbed_inputs + (placement.is_absorbed && node.kind == NodeKind::Adder ? 1 : 0));
      if (node.kind == NodeKind::Sample) {  // A place that no operator reads still passes samples on.
        if (node.stage == Stage::Input) cost_.usage.register_bits += copies * node.format.width;
        const bool may_be_zeroed = netlist_.channels || node.position % netlist_.window_length >= newest;
        if (may_be_zeroed) cost_.parts[Part::Gate] += copies * node.format.width;
      }
      const bool stores =
          node.kind == NodeKind::Coefficient || node.kind == NodeKind::Register || node.kind == NodeKind::Delay;
      if (!stores || !mapped_.live[id].is_built()) continue;
      const int64_t bits = int64_t{copies} * mapped_.live[id].stored_bits();
      (placement.is_absorbed ? cost_.absorbed_register_bits : cost_.usage.register_bits) += bits;
      if (node.kind != NodeKind::Coefficient) continue;
      coefficients_ += copies;
      coefficient_bits_ += placement.is_absorbed ? 0 : bits;
    }
  }

  void add_counter(int64_t highest) {
    const int bits = detail::bit_length(highest);
    cost_.parts[Part::CounterBit] += bits;
    cost_.usage.register_bits += bits;
  }

  void add_control() {
    add_counter(netlist_.window_length / design_.across().advance());
    add_counter(std::max(coefficients_ - 1, 0));
    cost_.parts[Part::Gate] += coefficients_;
    cost_.usage.register_bits += (netlist_.depth + 1) * (design_.outputs + 1);
  }

  void add_line_buffers() {
    const detail::RasterLayout layout(design_);
    const int parts_of_a_word = design_.down().advance();
    const int64_t part_bits = int64_t{design_.across().advance()} * design_.input.width;
    const int64_t word_bits = part_bits * parts_of_a_word;
    for (const int highest : {design_.image.rows, layout.words - 1, layout.lines - 1}) {
      add_counter(highest);  // The writer and the reader each have one.
      add_counter(highest);
    }
    add_counter(parts_of_a_word - 1);
    const int64_t choices = parts_of_a_word - 1 + static_cast<int64_t>(layout.turning_bits.size());
    cost_.parts[Part::ChoiceBit] += static_cast<double>(layout.lines * part_bits * choices);
    accessed_bits_ = static_cast<double>(word_bits + layout.lines * part_bits);
    add_memories(layout.lines, word_bits, layout.words);
  }

  void add_memories(int64_t count, int64_t word_bits, int64_t words) {
    cost_.memory_bits += count * word_bits * words;
    cost_.parts[Part::MemoryBit] = static_cast<double>(cost_.memory_bits);
    const Storage& storage = device_.storage;
    double each =
        static_cast<double>(word_bits * std::max<int64_t>(words, storage.least_words)) * storage.memory_bit_area;
    if (storage.block_bits > 0) {
      const int64_t blocks =
          std::max((word_bits - 1) / storage.block_width, (word_bits * words - 1) / storage.block_bits) + 1;
      if (const double area = static_cast<double>(blocks) * storage.block_area; area < each) {
        each = area;
        cost_.usage.block_rams += count * blocks;
      }
    }
    memory_area_ += static_cast<double>(count) * each;
  }

  void add_layer_control(const Layer& layer) {
    const LayerSchedule& schedule = layer.schedule;
    for (const int64_t highest : {schedule.input_beats(), schedule.steps(), schedule.buffered_blocks()})
      add_counter(highest);
    cost_.parts[Part::Gate] += coefficients_;
    cost_.usage.register_bits += (netlist_.depth + 1) * (detail::bit_length(schedule.steps_of_a_tile()) + 2);
  }

  /// The line buffers have a bank for each block that a window reads, and the window turns their outputs into place.
  void add_layer_memories(const Layer& layer, const LayerFigures& figures) {
    const LayerSchedule& schedule = layer.schedule;
    const auto blocks_read = [](const Direction& tile, const TileAxis& axis) {
      return std::min((tile.span() - 1) * axis.spacing() / tile.advance() + 1, std::min(tile.span(), axis.blocks()));
    };
    const int64_t banks = std::min<int64_t>(
        blocks_read(design_.down(), schedule.down()) * blocks_read(design_.across(), schedule.across()),
        schedule.buffered_blocks());
    const int64_t beat_bits = int64_t{schedule.input_lanes()} * design_.input.width;
    add_memories(banks, beat_bits, (figures.resources.line_buffer_bits / beat_bits - 1) / banks + 1);
    cost_.memory_bits = figures.resources.line_buffer_bits;
    cost_.parts[Part::ChoiceBit] += static_cast<double>(figures.resources.window_bits * detail::bit_length(banks - 1));
    accessed_bits_ = static_cast<double>(figures.resources.window_bits) +
                     static_cast<double>(figures.input_bits) / static_cast<double>(schedule.steps());
    if (figures.coefficient_memory_bits == 0) return;
    const int64_t word_bits = (figures.coefficient_memory_bits - 1) / schedule.steps_of_a_tile() + 1;
    add_memories(1, word_bits, schedule.steps_of_a_tile());
    cost_.memory_bits = figures.buffer_bits();
    accessed_bits_ += static_cast<double>(word_bits);
    coefficient_bits_ = 0;
  }

  const Netlist& netlist_;
  const Design& design_;
  const Device& device_;
  Mapped mapped_;
  Cost cost_;
  double blocks_ = 0;
  double memory_area_ = 0;
  double accessed_bits_ = 0;  ///< The memory bits that a cycle reads or writes.
  int coefficients_ = 0;
  int64_t coefficient_bits_ = 0;  ///< These bits do not toggle, and so take no energy.
};

}  // namespace

Cost estimate(const Netlist& netlist, const Device& device, const std::vector<Int128>& baked) {
  return Estimate(netlist, device, baked).finish();
}

Cost estimate(const Layer& layer, const Netlist& column, const LayerFigures& figures, const Device& device) {
  return Estimate(column, device, {}).finish(layer, figures);
}

ByStage<double> area_by_stage(const Netlist& netlist, const Device& device, const std::vector<Int128>& baked) {
  ByStage<double> areas;
  for (const Stage stage : kStages)
    areas[stage] = static_cast<double>(Estimate(netlist, device, baked).finish(stage).usage.area);
  return areas;
}

}  // namespace minfilt::cost
