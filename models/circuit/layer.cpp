#include "models/circuit/layer.h"

#include <algorithm>
#include <array>

#include "models/circuit/arithmetic.h"
#include "models/circuit/layer_parts.h"
#include "models/layer/column.h"

namespace minfilt::circuit {
namespace {

ColumnLevels levels_of(const Netlist& column) {
  ColumnLevels levels;
  levels.window = 1 + column.channels->buffer_stages();
  levels.outputs = column.depth;
  for (const Node& node : column.nodes) {
    if (node.kind == NodeKind::Feedback) levels.accumulators = std::max(levels.accumulators, node.level);
    for (const Operand& operand : node.operands) {
      const Node& source = column.nodes[operand.node];
      if (!source.is_stored()) continue;
      (source.kind == NodeKind::Bias ? levels.bias : levels.coefficients) =
          source.is_static ? node.level : source.level;
    }
  }
  return levels;
}

class LayerBuilder {
 public:
  LayerBuilder(const Layer& layer, TopInputs& inputs)
      : layer_(layer),
        schedule_(layer.schedule),
        parallel_(schedule_.parallel()),
        column_(layer.slice.built ? layer.slice.built : std::make_shared<const Netlist>(detail::build_column(layer))),
        b_(*inputs.reset.builder),
        top_(inputs) {}

  LayerNets add_to_a_network() && {
    const detail::LayerBanks banks(layer_);
    top_.add_skid_buffer(column_->gates_enable);
    control_ = add_controller(layer_, banks, levels_of(*column_), top_, b_.flag(false));
    writes_ = no_writes(b_, layer_);
    b_.circuit().unit_netlists.push_back(column_);
    return {control_.in_ready, control_.out_valid, add_groups(add_line_buffers(layer_, banks, top_, control_))};
  }

  Circuit build() && {
    b_.circuit().signals.reserve(2 * column_->nodes.size());
    const detail::LayerBanks banks(layer_);
    if (column_->implementation.has_clock()) top_.add_skid_buffer(column_->gates_enable);
    Loader loader(layer_, top_);
    control_ = add_controller(layer_, banks, levels_of(*column_), top_, loader.weights_wait());
    writes_ = loader.connect(control_.may_load);
    const Net results = add_groups(add_line_buffers(layer_, banks, top_, control_));

    b_.circuit().in.ready = b_.output("s_axis_tready", control_.in_ready).id;
    b_.circuit().coefficients.ready = b_.output("s_axis_coeff_tready", writes_.ready).id;
    top_.add_output_port(control_.out_valid, control_.out_last, lanes_in_use(), results);

    Circuit& circuit = b_.circuit();
    circuit.outputs_per_cycle = static_cast<double>(layer_.shape.output_count()) /
                                static_cast<double>(schedule_.steps()) / column_->implementation.fold;
    circuit.netlist = column_;
    circuit.modules.front().comment = comment();
    return std::move(b_).finish();
  }

 private:
  std::string comment() const {
    const auto by = [](int64_t a, int64_t b) { return std::to_string(a) + " x " + std::to_string(b); };
    const LayerShape& shape = layer_.shape;
    const TileAxis& down = schedule_.down();
    const TileAxis& across = schedule_.across();
    std::string text;
    const auto add_beats = [&](const char* unit, int passes, int channels, int rows, int columns) {
      text += std::string("  Beats of a ") + unit + ": " + by(schedule_.group_passes(), passes) +
              " (sets of groups, sets of channels)\n";
      text += "  Lanes of a beat: " + by(parallel_.groups, channels) + " x " + by(rows, columns) +
              " (groups, channels, rows, columns; the last changes fastest)\n";
    };
    text += "The layer pads rows by " + std::to_string(shape.down.padding_before) + " above and " +
            std::to_string(shape.down.padding_after) + " below, ";
    text += "and columns by " + std::to_string(shape.across.padding_before) + " on the left and " +
            std::to_string(shape.across.padding_after) + " on the right.\n";
    const Channels& channels = layer_.slice.channels.value();
    if (channels.input_zero != 0) text += "The padding is the code " + std::to_string(channels.input_zero) + ".\n";
    if (channels.word.most_shift > 0)
      text += "It shifts each output channel's sums down by that channel's own count.\n";
    text += channels.word.bias ? "It adds the bias, and applies no activation.\n"
                               : "It has no bias, and applies no activation.\n";
    if (channels.word.gain)
      text += "It then multiplies by each output channel's gain. The outputs' zero point is " +
              std::to_string(channels.output_zero) + ".\n";
    text +=
        "It takes " + std::to_string(shape.input_channels) + " channels of " + by(shape.down.size, shape.across.size);
    text += " pixels. They arrive in " + by(down.blocks(), across.blocks()) + " blocks, in raster order.\n";
    add_beats("block", schedule_.input_passes(), parallel_.inputs, down.block_size(), across.block_size());
    text +=
        "  The layer counts the beats, and reads neither s_axis_tlast nor s_axis_tkeep. Unused lanes may hold "
        "anything.\n";
    text += "It gives " + std::to_string(shape.output_channels) + " channels of " +
            by(shape.down.outputs(), shape.across.outputs());
    text += " outputs. They leave in " + by(down.tiles(), across.tiles()) + " tiles, in raster order.\n";
    if (down.spacing() > 1 || across.spacing() > 1)
      text += "  A tile's outputs lie " + by(down.spacing(), across.spacing()) +
              " apart, and that many tiles interleave.\n";
    add_beats("tile", schedule_.output_passes(), parallel_.outputs, down.tile_outputs(), across.tile_outputs());
    return text + "  m_axis_tkeep marks the lanes that have outputs, and m_axis_tlast ends the image.";
  }

  /// Returns the outputs of all groups.
  Net add_groups(std::map<int, Net> pixels) {
    const Builder::Scope scope(
        b_, b_.add_module(
                "group", "g",
                "One group: a window and pre-adders for each parallel input channel, which all its columns share.",
                parallel_.groups));
    writes_.selected = b_.share("selected", writes_.selected);
    for (auto& [position, net] : pixels) net = b_.share(net.signal().name, net);
    b_.heading("The windows, of " + to_string(column_->design.input));
    const int places = detail::window_places(layer_.slice);
    for (const Node& node : column_->nodes) {
      if (node.kind == NodeKind::Sample) arithmetic_[node] = b_.reg(node);
      if (node.kind == NodeKind::Step) arithmetic_[node] = b_.stand_for(node, b_.input("phase", control_.step));
    }
    const Net never = b_.flag(false);
    for (const Node& node : column_->nodes) {
      if (node.kind != NodeKind::Sample) continue;
      const Net pixel = b_.lane(pixels.at(node.position % places), node.position / places);
      b_.drive(arithmetic_[node], pixel, control_.slot, never, pixel);
    }
    arithmetic_.add_stages(Stage::Input, Stage::Preadd, {control_.advance});
    return add_columns();
  }

  Net add_columns() {
    const int channels = column_->channels->outputs;
    const Builder::Scope scope(
        b_, b_.add_module("column", "o",
                          (channels == 1 ? std::string("One parallel output channel: its")
                                         : std::to_string(channels) + " output channels that share DSP blocks: their") +
                              " coefficients, multipliers, accumulators, post-adders and bias.",
                          parallel_.outputs / channels));
    const Net selected = b_.share("is_selected", writes_.selected);
    for (int channel = 0; channel < channels; ++channel) add_coefficients(channel, b_.lane(selected, channel));
    arithmetic_.add_stages(Stage::Coeff, Stage::Output,
                           {control_.advance, {}, control_.starts_sum, control_.starts_fold});
    b_.heading("The tile, row by row");
    return b_.wire("results", arithmetic_.outputs());
  }

  /// A memory of one word is a set of registers, and needs no register behind it.
  Net add_memory(const std::string& name, int64_t words, double reads, Builder::MemoryPorts ports,
                 const std::vector<Net>& fields) {
    if (words == 1) ports.read_enable = b_.flag(true);
    const Net memory = b_.memory(
        name, {words, words == 1 ? 0 : 1, true, 0, words == 1 ? 0 : reads, false, !b_.circuit().is_loadable()}, ports,
        fields);
    b_.probe(name, memory);
    return memory;
  }

  void add_coefficients(int channel, Net is_selected) {
    const std::string suffix = memory_suffix(channel);
    const Builder::Scope scope(b_, b_.module(), Stage::Coeff);
    b_.heading("The coefficients: a word for each step of a tile");
    const Net memory = add_memory(
        "coefficients" + suffix, schedule_.steps_of_a_tile(), 1.0 / column_->implementation.fold,
        {writes_.stores_kernels && is_selected, writes_.kernels_address, control_.slot, control_.coefficient_address},
        writes_.kernels);
    std::vector<Net> fields;
    for (const Node& node : layer_.slice.nodes) {
      if (node.kind == NodeKind::Coefficient)
        fields.push_back(b_.read(node.name + suffix, memory, static_cast<int>(fields.size())));
    }
    const auto count = static_cast<int>(fields.size());
    for (const Node& node : column_->nodes) {
      const int input = node.position / count - channel * parallel_.inputs;
      if (node.kind == NodeKind::Coefficient && input >= 0 && input < parallel_.inputs)
        arithmetic_[node] = b_.stand_for(node, b_.lane(fields[node.position % count], input));
      if (node.kind != NodeKind::Bias || node.position != channel) continue;
      b_.heading("The bias: a word for each output channel of this column");
      const int passes = schedule_.input_passes();
      const Net biases = add_memory(
          "biases" + suffix, schedule_.steps_of_a_tile() / passes, 1.0 / passes,
          {writes_.stores_bias && is_selected, writes_.bias_address, control_.advance, control_.bias_address},
          {writes_.bias});
      arithmetic_[node] = b_.stand_for(node, b_.read("bias_word" + suffix, biases));
    }
  }

  /// Returns a flag for each output lane.
  std::vector<Net> lanes_in_use() {
    // There are four kinds of column, by whether its output channel and its group can be idle.
    std::array<std::vector<Net>, 4> tiles;
    for (size_t kind = 0; kind < tiles.size(); ++kind) {
      const Net is_idle =
          (b_.flag(kind % 2 == 1) && control_.out_last_outputs) || (b_.flag(kind >= 2) && control_.out_last_groups);
      for (int row = 0; row < control_.out_rows.lanes(); ++row) {
        for (int column = 0; column < control_.out_columns.lanes(); ++column)
          tiles[kind].push_back(b_.lane(control_.out_rows, row) && b_.lane(control_.out_columns, column) && !is_idle);
      }
    }
    std::vector<Net> flags;
    for (int group = 0; group < parallel_.groups; ++group) {
      for (int output = 0; output < parallel_.outputs; ++output) {
        const size_t kind = (output >= schedule_.last_outputs() ? 1 : 0) + (group >= schedule_.last_groups() ? 2 : 0);
        flags.insert(flags.end(), tiles[kind].begin(), tiles[kind].end());
      }
    }
    return flags;
  }

  const Layer& layer_;
  const LayerSchedule& schedule_;
  const Parallelism& parallel_;
  std::shared_ptr<const Netlist> column_;
  Builder& b_;
  TopInputs& top_;
  Arithmetic arithmetic_{b_, *column_};
  LayerControl control_;
  CoefficientWrites writes_;
};

}  // namespace

Circuit build_circuit(const Layer& layer) {
  Builder builder;
  TopInputs ports(builder, layer.slice.design.input, layer.schedule.input_lanes());
  return LayerBuilder(layer, ports).build();
}

LayerNets add_layer(const Layer& layer, TopInputs& inputs) {
  return LayerBuilder(layer, inputs).add_to_a_network();
}

}  // namespace minfilt::circuit
