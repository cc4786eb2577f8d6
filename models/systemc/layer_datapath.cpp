#include "models/systemc/layer_datapath.h"

#include <algorithm>

#include "models/netlist/resources.h"
#include "models/systemc/assembly.h"
#include "models/systemc/layer_memories.h"
#include "models/systemc/output_driver.h"
#include "models/systemc/register.h"

namespace minfilt {
namespace {

/// Counts each overflow whose value reaches an output. It watches the hardware, and is no part of it.
class LayerOverflowCounter : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(LayerOverflowCounter);

  sc_core::sc_in<bool> clock{"clock"};
  LayerOverflows counts;

  LayerOverflowCounter(const sc_core::sc_module_name& name, const LayerSchedule& schedule,
                       detail::LayerController& controller)
      : sc_module(name), schedule_(schedule), controller_(controller) {
    SC_METHOD(on_clock);
    sensitive << clock.pos();
    dont_initialize();
  }

  void watch(const Node& node, const bool& overflowed) { watched_.emplace_back(&node, &overflowed); }

 private:
  void on_clock() {
    if (!controller_.advance.read()) return;
    for (const auto& [node, overflowed] : watched_) {
      if (!*overflowed) continue;
      const int64_t number = controller_.step_at(node->level).read();
      const bool sees_whole_sums = node->stage >= Stage::Sum && !node->accumulates;
      if (number == detail::kNoStep || (sees_whole_sums && !schedule_.ends_a_sum(number))) continue;
      const LayerSchedule::Step step = schedule_.step(number);
      if (node->reaches(schedule_.down().outputs_of(step.row), schedule_.across().outputs_of(step.column)))
        ++counts.of(*node);
    }
  }

  const LayerSchedule& schedule_;
  detail::LayerController& controller_;
  std::vector<std::pair<const Node*, const bool*>> watched_;
};

int input_lanes_if_small_enough(const Layer& layer) {
  const int64_t multipliers = int64_t{count_resources(layer.slice).multipliers} * layer.schedule.parallel().inputs *
                              detail::copies_of(layer, Stage::Product);
  if (multipliers <= kMaxMultipliers) return layer.schedule.input_lanes();
  throw Error("the layer has " + std::to_string(multipliers) + " multipliers, and in SystemC the limit is " +
              std::to_string(kMaxMultipliers) + "; take fewer parallel channels, or the fast engine");
}

/// Returns the level at which the coefficients of a stage are read.
int level_of_readers(const Netlist& column, Stage stage) {
  for (const Node& node : column.nodes) {
    if (node.operands.empty()) continue;
    const Node& last = column.nodes[node.operands.back().node];
    if (last.kind == NodeKind::Coefficient && last.stage == stage) return node.level;
  }
  return 0;
}

}  // namespace

bool fits_int64(const Layer& layer) {
  const Netlist column = detail::build_column(layer);
  return std::all_of(column.nodes.begin(), column.nodes.end(),
                     [](const Node& node) { return node.format.signed_width() <= 64; });
}

template <class Word>
class LayerDatapath<Word>::Parts {
 public:
  Parts(LayerDatapath& top, Layer model)
      : layer(std::move(model)),
        top_(top),
        column_(detail::checked_for_word<Word>(detail::build_column(layer), "LayerDatapath")),
        controller_("controller", layer.schedule, column_.depth),
        counter_("overflow_counter", layer.schedule, controller_),
        windows_("windows", layer),
        coefficients_("coefficients", layer, memory),
        biases_("biases", layer, memory),
        output_driver_("output_driver", layer.schedule.output_lanes()),
        wires_of_nodes_(column_.nodes.size()) {
    connect_control();
    const Parallelism& parallel = layer.schedule.parallel();
    size_t lane = 0;
    for (int group = 0; group < parallel.groups; ++group) {
      for (int output = 0; output < parallel.outputs; ++output) {
        add_column(group, output);
        for (const NodeId result : column_.outputs) output_driver_.results[lane++](*wires_of_nodes_[result]);
      }
    }
    output_driver_.lanes.bind(top.out.data);
  }

  LayerOverflows& overflows() { return counter_.counts; }

  const Layer layer;
  detail::LayerCoefficients memory;

 private:
  using Wire = detail::Wire<Word>;

  /// The group's first column builds the windows and the pre-adders, and the others read those.
  void add_column(int group, int output) {
    const std::string of_group = "g" + std::to_string(group) + "_";
    const std::string of_output = of_group + "o" + std::to_string(output) + "_";
    for (size_t id = 0; id < column_.nodes.size(); ++id) {
      const Node& node = column_.nodes[id];
      const bool is_shared = detail::is_shared_by_outputs(node.stage);
      if (is_shared && output > 0) continue;
      const std::string name = (is_shared ? of_group : of_output) + node.name;
      Wire& wire = *(wires_of_nodes_[id] = &assembly_.template create<Wire>(name));
      if (node.kind == NodeKind::Register) {
        add_register(name, node, wire);
      } else if (!node.operands.empty()) {
        add_operator(name, node, wire);
      } else if (node.stage != Stage::Sum) {
        registers_of(node.stage).add_register({group, output, node.position}, wire);
      }
    }
  }

  detail::StepRegisters<Word>& registers_of(Stage stage) {
    if (stage == Stage::Input) return windows_;
    if (stage == Stage::Coeff) return coefficients_;
    return biases_;
  }

  void add_operator(const std::string& name, const Node& node, Wire& result) {
    detail::Operator<Word>& module = assembly_.create_operator(name, column_, node);
    for (size_t i = 0; i < node.operands.size(); ++i) module.operands[i](*wires_of_nodes_[node.operands[i].node]);
    module.result(result);
    if (node.may_overflow) counter_.watch(node, module.overflowed());
  }

  void add_register(const std::string& name, const Node& node, Wire& result) {
    assembly_.template create_storage<detail::Register<Word>>(name, top_.clock, controller_.advance,
                                                              *wires_of_nodes_[node.operands.front().node], result);
    const Node& source = column_.nodes[node.operands.front().node];
    if (!source.accumulates || layer.schedule.input_passes() == 1) return;
    auto& gate = assembly_.template create<detail::ReadBack<Word>>(name + "_gate", layer.schedule.input_passes());
    gate.step(controller_.step_at(source.level));
    gate.stored(result);
    gate.held(*wires_of_nodes_[source.operands.back().node]);
  }

  void connect_control() {
    controller_.clock(top_.clock);
    controller_.reset(top_.reset);
    controller_.in_valid(top_.in.valid);
    controller_.in_ready(top_.in.ready);
    controller_.out_valid(top_.out.valid);
    controller_.out_ready(top_.out.ready);
    controller_.out_last(top_.out.last);
    controller_.out_empty(top_.out.empty);
    counter_.clock(top_.clock);
    windows_.arriving(controller_.arriving);
    windows_.samples.bind(top_.in.data);
    for (const Stage stage : {Stage::Input, Stage::Coeff, Stage::Output}) {
      detail::StepRegisters<Word>& registers = registers_of(stage);
      registers.clock(top_.clock);
      registers.advance(controller_.advance);
      registers.next_step(controller_.step_at(level_of_readers(column_, stage) - 1));
    }
  }

  LayerDatapath& top_;
  const Netlist column_;
  detail::LayerController controller_;
  LayerOverflowCounter counter_;
  detail::LayerWindows<Word> windows_;
  detail::LayerCoefficientBank<Word> coefficients_;
  detail::LayerBiasBank<Word> biases_;
  detail::OutputDriver<Word> output_driver_;
  std::vector<Wire*> wires_of_nodes_;  ///< Each node's wire in the column that is being built.
  detail::Assembly<Word> assembly_;
};

template <class Word>
LayerDatapath<Word>::LayerDatapath(const sc_core::sc_module_name& name, Layer layer)
    : sc_module(name),
      in("in", input_lanes_if_small_enough(layer)),
      out("out", layer.schedule.output_lanes()),
      parts_(std::make_unique<Parts>(*this, std::move(layer))) {}

template <class Word>
LayerDatapath<Word>::~LayerDatapath() {
  spares_.remove();
}

template <class Word>
void LayerDatapath<Word>::load_weights(const LayerWeights& weights) {
  parts_->memory = detail::transform_weights(parts_->layer, weights);
  parts_->overflows().stages[Stage::Coeff] += parts_->memory.overflows;
}

template <class Word>
const LayerOverflows& LayerDatapath<Word>::overflows() const {
  return parts_->overflows();
}

template <class Word>
const Layer& LayerDatapath<Word>::layer() const {
  return parts_->layer;
}

template class LayerDatapath<int64_t>;
template class LayerDatapath<WideWord>;

}  // namespace minfilt
