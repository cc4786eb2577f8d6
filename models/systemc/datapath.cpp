#include "models/systemc/datapath.h"

#include <algorithm>
#include <deque>
#include <string>

#include "models/numeric/error.h"
#include "models/systemc/coefficient_bank.h"
#include "models/systemc/controller.h"
#include "models/systemc/operators.h"
#include "models/systemc/output_driver.h"
#include "models/systemc/probe.h"
#include "models/systemc/register.h"
#include "models/systemc/window.h"

namespace minfilt {
namespace {

using detail::Wire;

size_t count_coefficients(const Netlist& netlist) {
  return static_cast<size_t>(std::count_if(netlist.nodes.begin(), netlist.nodes.end(),
                                           [](const Node& node) { return node.kind == NodeKind::Coefficient; }));
}

template <class Word>
Netlist checked_for_word(Netlist netlist) {
  for (const Node& node : netlist.nodes) {
    if (detail::kWordBits<Word> >= std::min(node.format.signed_width(), kMaxWireBits)) continue;
    throw Error("the wire " + node.name + " is " + to_string(node.format) +
                ", which int64_t cannot hold; use Datapath<WideWord> and Stream<WideWord>");
  }
  return netlist;
}

}  // namespace

bool fits_int64(const Netlist& netlist) {
  return std::all_of(netlist.nodes.begin(), netlist.nodes.end(), [](const Node& node) {
    return node.format.signed_width() <= 64 && (node.kind == NodeKind::Coefficient || node.working_bits <= 64);
  });
}

template <class Word>
class Datapath<Word>::Parts : public detail::Controller::Observer {
 public:
  Parts(Datapath& top, Netlist design)
      : netlist(checked_for_word<Word>(std::move(design))),
        bank("coefficients", count_coefficients(netlist)),
        top_(top),
        controller_("controller", netlist),
        window_("window", netlist.window_length, netlist.lanes(), netlist.design.input),
        output_driver_("output_driver", netlist.lanes()) {
    for (const Node& node : netlist.nodes) instantiate(node, wires_.emplace_back(node.name.c_str()));
    for (int lane = 0; lane < netlist.lanes(); ++lane) output_driver_.results[lane](wires_[netlist.outputs[lane]]);
    output_driver_.lanes.bind(top.out.data);
    window_.samples.bind(top.in.data);
    connect_control();
    if (!watched_.empty()) controller_.observe(*this);
  }

  Parts(const Parts&) = delete;
  Parts& operator=(const Parts&) = delete;

  /// A long filter has 10^5 processes, and the kernel searches a list for each one that goes, and again when it is
  /// freed. Newest first, the first search ends at once; the handles put the second off until the list is short.
  ~Parts() override {
    std::vector<sc_core::sc_process_handle> processes;
    for (; !modules_.empty(); modules_.pop_back()) {
      for (sc_core::sc_object* child : modules_.back()->get_child_objects()) {
        if (const sc_core::sc_process_handle process(child); process.valid()) processes.push_back(process);
      }
    }
  }

  void trace(sc_core::sc_trace_file* file) {
    const std::string top = std::string(top_.name()) + ".";
    sc_trace(file, top_.clock, top + "clock");
    sc_trace(file, top_.reset, top + "reset");
    sc_trace(file, advance_, top + "advance");
    trace_stream(file, top_.in, top + "in.", netlist.design.input);
    trace_stream(file, top_.out, top + "out.", netlist.output_format);
    for (size_t id = 0; id < wires_.size(); ++id) {
      const Node& node = netlist.nodes[id];
      const std::string group = node.stage == Stage::Input ? "window" : to_string(node.stage);
      add_probe(file, wires_[id], node.format, top + group + "." + node.name);
    }
  }

  const Netlist netlist;
  detail::CoefficientBank<Word> bank;
  ByStage<uint64_t> overflows;

 private:
  template <class Module, class... Arguments>
  Module& create(const std::string& name, const Arguments&... arguments) {
    auto module = std::make_unique<Module>(name.c_str(), arguments...);
    Module& created = *module;
    modules_.push_back(std::move(module));
    return created;
  }

  void instantiate(const Node& node, Wire<Word>& wire) {
    switch (node.kind) {
      case NodeKind::Sample: window_.places[node.position](wire); break;
      case NodeKind::Coefficient: bank.coefficients[coefficients_bound_++](wire); break;
      case NodeKind::Multiplier:
        connect(create<detail::Multiplier<Word>>(node.name + "_mul", netlist, node), wire);
        break;
      case NodeKind::Adder: connect(create<detail::Adder<Word>>(node.name + "_add", netlist, node), wire); break;
      case NodeKind::Quantizer: connect(create<detail::Adder<Word>>(node.name + "_cast", netlist, node), wire); break;
      case NodeKind::Register: {
        auto& stage = create<detail::Register<Word>>(node.name + "_reg");
        stage.clock(top_.clock);
        stage.enable(advance_);
        stage.d(wires_[node.operands.front().node]);
        stage.q(wire);
        break;
      }
    }
  }

  void connect(detail::Operator<Word>& module, Wire<Word>& result) {
    const Node& node = module.node();
    for (size_t i = 0; i < node.operands.size(); ++i) module.operands[i](wires_[node.operands[i].node]);
    module.result(result);
    if (node.may_overflow) watched_.push_back(&module);
  }

  void connect_control() {
    controller_.clock(top_.clock);
    controller_.reset(top_.reset);
    controller_.in_valid(top_.in.valid);
    controller_.in_ready(top_.in.ready);
    controller_.in_last(top_.in.last);
    controller_.in_empty(top_.in.empty);
    controller_.out_valid(top_.out.valid);
    controller_.out_ready(top_.out.ready);
    controller_.out_last(top_.out.last);
    controller_.out_empty(top_.out.empty);
    controller_.advance(advance_);
    controller_.shift(shift_);
    controller_.lanes_used(lanes_used_);
    controller_.weights_offered(bank.offered);
    controller_.load(load_);
    window_.clock(top_.clock);
    window_.shift(shift_);
    window_.lanes_used(lanes_used_);
    bank.clock(top_.clock);
    bank.load(load_);
  }

  /// Bubbles and the unused lanes of a last beat compute too, but what they compute is thrown away.
  void before_advance(const detail::Controller& controller) override {
    for (const detail::Operator<Word>* module : watched_) {
      const Node& node = module->node();
      if (module->overflowed() && node.first_lane < controller.outputs_at(node.level)) ++overflows[node.stage];
    }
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
    auto& probe = create<detail::Probe<Word>>(sc_core::sc_gen_unique_name("minfilt_probe"), format.width);
    probe.code(signal);
    sc_trace(file, probe.bits(), name);
  }

  Datapath& top_;
  Wire<bool> advance_{"advance"};
  Wire<bool> shift_{"shift"};
  Wire<bool> load_{"load"};
  Wire<int> lanes_used_{"lanes_used"};
  detail::Controller controller_;
  detail::Window<Word> window_;
  detail::OutputDriver<Word> output_driver_;
  std::deque<Wire<Word>> wires_;  // A deque, because SystemC objects cannot move.
  std::vector<std::unique_ptr<sc_core::sc_module>> modules_;
  std::vector<const detail::Operator<Word>*> watched_;
  size_t coefficients_bound_ = 0;
};

template <class Word>
Datapath<Word>::Datapath(const sc_core::sc_module_name& name, Netlist netlist)
    : sc_module(name),
      in("in", netlist.lanes()),
      out("out", netlist.lanes()),
      parts_(std::make_unique<Parts>(*this, std::move(netlist))) {}

template <class Word>
Datapath<Word>::~Datapath() = default;

template <class Word>
void Datapath<Word>::load_weights(const std::vector<int64_t>& codes) {
  detail::Coefficients coefficients = detail::compute_coefficients(parts_->netlist, codes);
  parts_->overflows[Stage::Coeff] += coefficients.overflows;
  parts_->bank.offer(std::move(coefficients.codes));
}

template <class Word>
const ByStage<uint64_t>& Datapath<Word>::overflows() const {
  return parts_->overflows;
}

template <class Word>
const Netlist& Datapath<Word>::netlist() const {
  return parts_->netlist;
}

template <class Word>
void Datapath<Word>::add_to_trace(sc_core::sc_trace_file* file) {
  parts_->trace(file);
}

template class Datapath<int64_t>;
template class Datapath<WideWord>;

}  // namespace minfilt
