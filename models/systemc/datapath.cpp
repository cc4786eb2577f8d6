#include "models/systemc/datapath.h"

#include <algorithm>
#include <deque>
#include <string>

#include "models/circuit/filter.h"
#include "models/netlist/evaluate.h"
#include "models/netlist/fold.h"
#include "models/netlist/raster.h"
#include "models/systemc/circuit_model.h"
#include "models/systemc/input_monitor.h"
#include "models/systemc/overflow_counter.h"
#include "models/systemc/probe.h"

namespace minfilt {

bool fits_int64(const Netlist& netlist) {
  const std::vector<Node>& nodes = netlist.hardware().nodes;
  return std::all_of(nodes.begin(), nodes.end(), [](const Node& node) {
    return node.format.signed_width() <= 64 && (node.kind == NodeKind::Coefficient || node.working_bits <= 64);
  });
}

template <class Word>
class Datapath<Word>::Parts {
 public:
  Parts(Datapath& top, Netlist design)
      : given(std::move(design)),
        netlist(given.hardware()),
        top_(top),
        circuit_(circuit::build_circuit(netlist)),
        model_(circuit_, {top.clock, top.reset, top.in, top.out, netlist.design.outputs}, "Datapath"),
        advance_(model_.flag_wire(model_.probe("advance").front())),
        monitor_(netlist, top.in),
        has_weights_(!circuit_.is_loadable()) {
    for (const auto& flag : model_.overflow_flags()) overflows.watch(*flag.node, *flag.is_set);
    for (int level = 0; level <= netlist.depth; ++level)
      tile_flags_.push_back(&model_.probe("tile" + std::to_string(level)));
    if (netlist.design.vertical) short_band_rows_ = detail::RasterLayout(netlist.design).last_band_outputs;
    for (const circuit::SignalId user : {circuit_.in.user, circuit_.out.user}) {
      if (user != circuit::kNoSignal) user_flags_.push_back(&model_.flag_wire(model_.logic().slots(user).front()));
    }
    model_.before_edge = [this] { before_edge(); };
    model_.after_edge = [this] {
      if (loads_) deposit_coefficients();
    };
  }

  void offer(std::vector<Int128> coefficients) {
    if (!circuit_.is_loadable()) return;
    waiting_ = std::move(coefficients);
    model_.coefficient_valid.write(true);
  }

  void trace(sc_core::sc_trace_file* file) {
    const std::string top = std::string(top_.name()) + ".";
    sc_trace(file, top_.clock, top + "clock");
    sc_trace(file, top_.reset, top + "reset");
    sc_trace(file, advance_, top + "advance");
    trace_stream(file, top_.in, top + "in.", netlist.design.input);
    trace_stream(file, top_.out, top + "out.", netlist.output_format);
    if (netlist.is_video()) {
      sc_trace(file, *user_flags_[0], top + "in.user");
      sc_trace(file, *user_flags_[1], top + "out.user");
    }
    std::vector<circuit::SignalId> signals(netlist.nodes.size());
    for (size_t id = 0; id < circuit_.signals.size(); ++id) {
      if (const Node* node = circuit_.signals[id].node) signals[id_of(*node)] = static_cast<circuit::SignalId>(id);
    }
    for (const Node& node : netlist.nodes) {
      const std::string group = node.stage == Stage::Input ? "window" : to_string(node.stage);
      add_probe(file, model_.wire(signals[id_of(node)]), node.format, top + group + "." + node.name);
    }
  }

  const Netlist given;
  const Netlist& netlist;
  detail::OverflowCounter overflows;

 private:
  NodeId id_of(const Node& node) const { return static_cast<NodeId>(&node - netlist.nodes.data()); }
  bool is_set(int slot) { return model_.logic()[slot] != 0; }

  void before_edge() {
    loads_ = circuit_.is_loadable() && model_.is_set(circuit_.coefficients.valid) &&
             is_set(model_.probe("may_load").front());
    if (!model_.is_set(circuit_.reset_n)) {
      monitor_.reset();
      levels_.assign(levels_.size(), {});
    }
    if (model_.is_set(circuit_.in.valid) && model_.is_set(circuit_.in.ready)) {
      const bool may_be_dropped = netlist.is_video() && !model_.is_set(circuit_.in.user);
      if (!has_weights_ && !may_be_dropped) SC_REPORT_ERROR("minfilt", "call load_weights() before the first sample");
      monitor_.check_beat(model_.has_misfit());
    }
    if (overflows.is_watching() && advance_.read()) overflows.before_advance(levels());
  }

  /// The port takes a coefficient a beat. Once it would take the first, this puts all of them into their registers.
  void deposit_coefficients() {
    detail::Logic<Word>& logic = model_.logic();
    const auto deposit = [&logic](circuit::SignalId id, Int128 code) {
      if (logic.set(logic.slots(id).front(), static_cast<typename detail::Logic<Word>::Int>(code)))
        logic.wake_readers(id);
    };
    auto code = waiting_.begin();
    for (size_t id = 0; code != waiting_.end(); ++id) {
      const Node* node = circuit_.signals[id].node;
      if (node == nullptr || node->kind != NodeKind::Coefficient) continue;
      if (netlist.fold) {
        logic.fill(
            {circuit_.probes.at("coefficients" + std::to_string(node->position)), {code, code + netlist.fold->steps}});
        code += netlist.fold->steps;
      } else {
        deposit(static_cast<circuit::SignalId>(id), *code++);
      }
    }
    deposit(circuit_.probes.at("coefficients_loaded"), 0);
    model_.coefficient_valid.write(false);
    has_weights_ = true;
  }

  /// Reads from the controller's flags what each level of the pipeline holds.
  const std::vector<detail::LevelState>& levels() {
    const int columns = netlist.design.outputs;
    // The controller of a folded design follows only a tile's last step, so the others are followed here.
    std::rotate(levels_.rbegin(), levels_.rbegin() + 1, levels_.rend());
    for (size_t level = 0; level < (netlist.fold ? 1 : levels_.size()); ++level) {
      detail::LevelState& tile = levels_[level] = {};
      if (netlist.fold)
        tile.steps_left = netlist.fold->steps - 1 - static_cast<int>(model_.logic()[model_.probe("phase").front()]);
      tile.is_beat = level < has_beat_.size() && is_set(has_beat_[level]);
      if (!is_set(has_outputs_[level])) continue;
      const std::vector<int>& flags = *tile_flags_[level];
      while (tile.outputs < columns && is_set(flags[tile.outputs])) ++tile.outputs;
      tile.rows = is_set(flags.back()) ? short_band_rows_ : netlist.design.down().outputs;
    }
    return levels_;
  }

  template <class Ports>
  void trace_stream(sc_core::sc_trace_file* file, Ports& ports, const std::string& prefix, const Format& format) {
    sc_trace(file, ports.valid, prefix + "valid");
    sc_trace(file, ports.ready, prefix + "ready");
    sc_trace(file, ports.last, prefix + "last");
    sc_trace(file, ports.empty, prefix + "empty");
    for (size_t lane = 0; lane < ports.data.size(); ++lane) {
      add_probe(file, ports.data[lane], format, prefix + "data" + std::to_string(lane));
    }
  }

  template <class Signal>
  void add_probe(sc_core::sc_trace_file* file, Signal& signal, const Format& format, const std::string& name) {
    sc_trace(file, probes_.emplace_back(signal, format.width).bits(), name);
  }

  Datapath& top_;
  const circuit::Circuit circuit_;
  detail::CircuitModel<Word> model_;
  detail::Wire<bool>& advance_;
  detail::InputMonitor<Word> monitor_;
  std::deque<detail::Probe> probes_;

  std::vector<detail::Wire<bool>*> user_flags_;
  std::vector<Int128> waiting_;
  bool has_weights_;
  bool loads_ = false;

  const std::vector<int>& has_outputs_ = model_.probe("has_outputs");
  const std::vector<int> has_beat_ = detail::levels_with_delays(netlist) > 0 ? model_.probe("has_beat")
                                                                             : std::vector<int>{};
  std::vector<const std::vector<int>*> tile_flags_;
  std::vector<detail::LevelState> levels_ = std::vector<detail::LevelState>(netlist.depth + 1);
  int short_band_rows_ = 1;
};

template <class Word>
Datapath<Word>::Datapath(const sc_core::sc_module_name& name, Netlist netlist)
    : sc_module(name),
      in("in", netlist.input_lanes()),
      out("out", netlist.lanes()),
      parts_(std::make_unique<Parts>(*this, std::move(netlist))) {}

template <class Word>
Datapath<Word>::~Datapath() {
  spares_.remove();
}

template <class Word>
void Datapath<Word>::load_weights(const std::vector<int64_t>& codes) {
  detail::Coefficients coefficients = detail::compute_coefficients(parts_->given, codes);
  parts_->overflows.counts()[Stage::Coeff] += coefficients.overflows;
  parts_->offer(detail::port_words(parts_->given, coefficients.codes));
}

template <class Word>
const ByStage<uint64_t>& Datapath<Word>::overflows() const {
  return parts_->overflows.counts();
}

template <class Word>
const Netlist& Datapath<Word>::netlist() const {
  return parts_->given;
}

template <class Word>
void Datapath<Word>::add_to_trace(sc_core::sc_trace_file* file) {
  parts_->trace(file);
}

template class Datapath<int64_t>;
template class Datapath<WideWord>;

}  // namespace minfilt
