#include "models/systemc/datapath.h"

#include <algorithm>
#include <deque>
#include <string>

#include "models/systemc/assembly.h"
#include "models/systemc/coefficient_bank.h"
#include "models/systemc/controller.h"
#include "models/systemc/line_buffers.h"
#include "models/systemc/output_driver.h"
#include "models/systemc/overflow_counter.h"
#include "models/systemc/probe.h"
#include "models/systemc/register.h"
#include "models/systemc/window.h"

namespace minfilt {

using detail::Wire;

bool fits_int64(const Netlist& netlist) {
  return std::all_of(netlist.nodes.begin(), netlist.nodes.end(), [](const Node& node) {
    return node.format.signed_width() <= 64 && (node.kind == NodeKind::Coefficient || node.working_bits <= 64);
  });
}

template <class Word>
class Datapath<Word>::Parts {
 public:
  Parts(Datapath& top, Netlist design)
      : netlist(detail::checked_for_word<Word>(std::move(design), "Datapath")),
        bank("coefficients"),
        overflows(netlist),
        top_(top),
        controller_("controller", netlist),
        window_("window", netlist),
        output_driver_("output_driver", netlist.lanes()) {
    connect_control();
    for (const Node& node : netlist.nodes) {
      wires_.push_back(&assembly_.template create<Wire<Word>>(node.name));
      instantiate(node, *wires_.back());
    }
    for (int lane = 0; lane < netlist.lanes(); ++lane) output_driver_.results[lane](*wires_[netlist.outputs[lane]]);
    output_driver_.lanes.bind(top.out.data);
    if (netlist.design.vertical) {
      connect_input(add_line_buffers());
    } else {
      connect_input(top.in);
    }
    if (overflows.is_watching()) controller_.observe(overflows);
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
      add_probe(file, *wires_[id], node.format, top + group + "." + node.name);
    }
  }

  const Netlist netlist;
  detail::CoefficientBank<Word> bank;
  detail::OverflowCounter overflows;

 private:
  void instantiate(const Node& node, Wire<Word>& wire) {
    switch (node.kind) {
      case NodeKind::Sample: window_.places[places_bound_++](wire); break;
      case NodeKind::Coefficient: bank.add_register(wire); break;
      case NodeKind::Multiplier:
      case NodeKind::Adder:
      case NodeKind::Quantizer:
      case NodeKind::Divider: add_operator(node, wire); break;
      case NodeKind::Register: add_storage<detail::Register<Word>>(node, wire); break;
      case NodeKind::Delay:
        add_storage<detail::Delay<Word>>(node, wire).has_beat(has_beat_[node.level]);
        if (node.may_overflow) overflows.watch_delay(id_of(node));
        break;
    }
  }

  NodeId id_of(const Node& node) const { return static_cast<NodeId>(&node - netlist.nodes.data()); }

  void add_operator(const Node& node, Wire<Word>& result) {
    detail::Operator<Word>& module = assembly_.create_operator(node.name, netlist, node);
    for (size_t i = 0; i < node.operands.size(); ++i) module.operands[i](*wires_[node.operands[i].node]);
    module.result(result);
    if (node.may_overflow) overflows.watch_operator(id_of(node), module.overflowed());
  }

  template <class Module>
  Module& add_storage(const Node& node, Wire<Word>& result) {
    return assembly_.template create_storage<Module>(node.name, top_.clock, advance_,
                                                     *wires_[node.operands.front().node], result);
  }

  Stream<Word>& add_line_buffers() {
    auto& lines = assembly_.template create<detail::LineBuffers<Word>>("line_buffers", netlist);
    auto& slabs = assembly_.template create<Stream<Word>>("slabs", static_cast<int>(lines.slabs.data.size()));
    lines.clock(top_.clock);
    lines.reset(top_.reset);
    lines.pixels(top_.in);
    lines.slabs(slabs);
    lines.output_rows(output_rows_);
    lines.image_under_way(image_under_way_);
    lines.weights_wait(weights_wait_);
    return slabs;
  }

  template <class Bundle>
  void connect_input(Bundle& input) {
    controller_.in_valid(input.valid);
    controller_.in_ready(input.ready);
    controller_.in_last(input.last);
    controller_.in_empty(input.empty);
    window_.samples.bind(input.data);
  }

  void connect_control() {
    controller_.clock(top_.clock);
    controller_.reset(top_.reset);
    controller_.out_valid(top_.out.valid);
    controller_.out_ready(top_.out.ready);
    controller_.out_last(top_.out.last);
    controller_.out_empty(top_.out.empty);
    controller_.advance(advance_);
    controller_.shift(shift_);
    controller_.lanes_used(lanes_used_);
    controller_.weights_offered(bank.offered);
    controller_.load(load_);
    controller_.weights_wait(weights_wait_);
    controller_.output_rows(output_rows_);
    controller_.image_under_way(image_under_way_);
    for (detail::Port<bool>& level : controller_.has_beat) {
      level(has_beat_.emplace_back(("has_beat" + std::to_string(has_beat_.size())).c_str()));
    }
    window_.clock(top_.clock);
    window_.shift(shift_);
    window_.lanes_used(lanes_used_);
    bank.clock(top_.clock);
    bank.load(load_);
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
  Wire<bool> advance_{"advance"};
  Wire<bool> shift_{"shift"};
  Wire<bool> load_{"load"};
  Wire<int> lanes_used_{"lanes_used"};
  Wire<bool> weights_wait_{"weights_wait"};
  Wire<int> output_rows_{"output_rows"};
  Wire<bool> image_under_way_{"image_under_way"};
  std::deque<Wire<bool>> has_beat_;  // It is a deque because SystemC objects cannot move.
  detail::Controller controller_;
  detail::Window<Word> window_;
  detail::OutputDriver<Word> output_driver_;
  std::vector<Wire<Word>*> wires_;  ///< Each node's wire.
  detail::Assembly<Word> assembly_;
  std::deque<detail::Probe> probes_;
  size_t places_bound_ = 0;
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
  detail::Coefficients coefficients = detail::compute_coefficients(parts_->netlist, codes);
  parts_->overflows.counts()[Stage::Coeff] += coefficients.overflows;
  parts_->bank.offer(std::move(coefficients.codes));
}

template <class Word>
const ByStage<uint64_t>& Datapath<Word>::overflows() const {
  return parts_->overflows.counts();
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
