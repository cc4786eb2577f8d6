#include "models/cost/cost.h"

#include <cmath>
#include <numeric>

#include "models/cost/mapped.h"
#include "models/netlist/raster.h"
#include "models/numeric/bits.h"

namespace minfilt::cost {
namespace {

class Estimate {
 public:
  Estimate(const Netlist& netlist, const Device& device, const std::vector<Int128>& baked)
      : netlist_(netlist), design_(netlist.design), device_(device), mapped_(netlist, device, baked) {}

  /// Of one stage, or of everything.
  Cost finish(std::optional<Stage> stage = std::nullopt) && {
    cost_.parts = count_parts(mapped_, stage);
    add_nodes(stage);
    if (!stage) add_control();
    if (design_.vertical && stage.value_or(Stage::Input) == Stage::Input) add_line_buffers();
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
                              netlist_.lanes();
    return std::move(cost_);
  }

 private:
  void add_nodes(std::optional<Stage> stage) {
    const int newest = netlist_.window_length - design_.across().advance();
    for (NodeId id = 0; id < static_cast<NodeId>(netlist_.nodes.size()); ++id) {
      const Node& node = netlist_.nodes[id];
      if (node.stage != stage.value_or(node.stage)) continue;
      const Placement& placement = mapped_.placements[id];
      blocks_ += placement.tiling.blocks;
      cost_.absorbed_adders +=
          placement.absorbed_inputs + (placement.is_absorbed && node.kind == NodeKind::Adder ? 1 : 0);
      if (node.kind == NodeKind::Sample) {  // A place that no operator reads still passes samples on.
        cost_.usage.register_bits += node.format.width;
        if (node.position % netlist_.window_length >= newest) cost_.parts[Part::Gate] += node.format.width;
      }
      const bool stores =
          node.kind == NodeKind::Coefficient || node.kind == NodeKind::Register || node.kind == NodeKind::Delay;
      if (!stores || !mapped_.live[id].is_built()) continue;
      const int bits = mapped_.live[id].stored_bits();
      (placement.is_absorbed ? cost_.absorbed_register_bits : cost_.usage.register_bits) += bits;
      if (node.kind != NodeKind::Coefficient) continue;
      ++coefficients_;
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
      add_counter(highest);  // The writer's, and the reader's.
      add_counter(highest);
    }
    add_counter(parts_of_a_word - 1);
    const int64_t choices = parts_of_a_word - 1 + static_cast<int64_t>(layout.turning_bits.size());
    cost_.parts[Part::ChoiceBit] += static_cast<double>(layout.lines * part_bits * choices);
    cost_.memory_bits = layout.lines * word_bits * layout.words;
    cost_.parts[Part::MemoryBit] = static_cast<double>(cost_.memory_bits);
    accessed_bits_ = static_cast<double>(word_bits + layout.lines * part_bits);

    const Storage& storage = device_.storage;
    double line =
        static_cast<double>(word_bits * std::max(layout.words, storage.least_words)) * storage.memory_bit_area;
    if (storage.block_bits > 0) {
      const int64_t blocks =
          std::max((word_bits - 1) / storage.block_width, (word_bits * layout.words - 1) / storage.block_bits) + 1;
      if (const double area = static_cast<double>(blocks) * storage.block_area; area < line) {
        line = area;
        cost_.usage.block_rams = layout.lines * blocks;
      }
    }
    memory_area_ = layout.lines * line;
  }

  const Netlist& netlist_;
  const Design& design_;
  const Device& device_;
  Mapped mapped_;
  Cost cost_;
  double blocks_ = 0;
  double memory_area_ = 0;
  double accessed_bits_ = 0;  ///< Of the memories, in a cycle.
  int coefficients_ = 0;
  int64_t coefficient_bits_ = 0;  ///< They stand still, and so take no energy.
};

}  // namespace

Cost estimate(const Netlist& netlist, const Device& device, const std::vector<Int128>& baked) {
  return Estimate(netlist, device, baked).finish();
}

ByStage<double> area_by_stage(const Netlist& netlist, const Device& device, const std::vector<Int128>& baked) {
  ByStage<double> areas;
  for (const Stage stage : kStages)
    areas[stage] = static_cast<double>(Estimate(netlist, device, baked).finish(stage).usage.area);
  return areas;
}

}  // namespace minfilt::cost
