#include "models/systemc/circuit_model.h"

#include <algorithm>
#include <utility>

#include "models/numeric/error.h"

namespace minfilt::detail {
namespace {

using circuit::SignalId;

bool is_a_module(const circuit::Signal& signal) {
  return signal.op == circuit::Op::Operator || signal.is_pipeline();
}

const circuit::Signal* first_wider_than(const circuit::Circuit& circuit, int bits) {
  const auto found =
      std::find_if(circuit.signals.begin(), circuit.signals.end(), [bits](const circuit::Signal& signal) {
        return signal.node != nullptr && std::min(signal.format.signed_width(), kMaxWireBits) > bits;
      });
  return found == circuit.signals.end() ? nullptr : &*found;
}

template <class Word>
const circuit::Circuit& checked(const circuit::Circuit* circuit, const std::string& owner) {
  circuit::verify(*circuit);
  const circuit::Signal* wide = first_wider_than(*circuit, kWordBits<Word>);
  if (wide == nullptr) return *circuit;
  throw Error("the wire " + wide->name + " is " + to_string(wide->format) + ", which int64_t cannot hold; use " +
              owner + "<WideWord> and Stream<WideWord>");
}

}  // namespace

bool fits_int64(const circuit::Circuit& circuit) {
  return first_wider_than(circuit, 64) == nullptr;
}

template <class Word>
class CircuitModel<Word>::Control : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(Control);

  Control(const sc_core::sc_module_name& name, CircuitModel* model) : sc_module(name), model_(*model) {
    const CircuitPins<Word>& pins = model_.pins_;
    SC_METHOD(drive_handshakes);
    sensitive << pins.clock.pos() << pins.reset << pins.in.valid << pins.in.last << pins.in.empty << pins.out.ready
              << model_.coefficient_valid;

    if (model_.circuit_.in.user != circuit::kNoSignal) sensitive << pins.in.user;
  }

 private:
  /// One process serves the clock and the handshakes, so that a handshake which changes with the clock comes after it.
  void drive_handshakes() {
    if (!std::exchange(has_started_, true)) model_.sample_handshakes();
    if (model_.pins_.clock.posedge()) model_.run_edge();
    model_.sample_handshakes();
    model_.settle();
    model_.publish();
  }

  CircuitModel& model_;
  bool has_started_ = false;
};

template <class Word>
CircuitModel<Word>::CircuitModel(const circuit::Circuit& circuit, const CircuitPins<Word>& pins,
                                 const std::string& owner)
    : circuit_(checked<Word>(&circuit, owner)),
      pins_(pins),
      logic_(circuit),
      schedule_(logic_.slot_count()),
      wires_(logic_.slot_count()) {
  for (SignalId id = 0; id < static_cast<SignalId>(circuit.signals.size()); ++id) {
    if (circuit[id].node == nullptr) continue;
    for (size_t copy = 0; copy < logic_.slots(id).size(); ++copy) add_node(id, copy);
  }
  // Behind a skid buffer, the outputs come from the logic.
  for (const int slot : logic_.slots(circuit.out.data)) {
    if (wires_[slot] == nullptr)
      logic_.mirror(slot, *(wires_[slot] = &create<Wire<Word>>("offered" + std::to_string(slot))));
    wires_[slot]->add_reader({&results_have_changed_, 1});
  }
  add_taps();
  create<Control>("control", this);
}

// The newest parts go first, for the reason that Spares gives.
template <class Word>
CircuitModel<Word>::~CircuitModel() {
  while (!parts_.empty()) parts_.pop_back();
}

template <class Word>
template <class Part, class... Arguments>
Part& CircuitModel<Word>::create(const std::string& name, const Arguments&... arguments) {
  const auto part = std::make_shared<Part>(name.c_str(), arguments...);
  parts_.push_back(part);
  return *part;
}

template <class Word>
Wire<bool>& CircuitModel<Word>::flag_wire(int slot) {
  const auto known =
      std::find_if(flag_wires_.rbegin(), flag_wires_.rend(), [slot](const auto& each) { return each.first == slot; });
  if (known != flag_wires_.rend()) return *known->second;
  const circuit::Signal& driver = circuit_[logic_.driver(slot)];
  const std::string name = driver.name.empty() ? "" : circuit_.copy_prefix(driver.module, 0) + driver.name;
  return *flag_wires_
              .emplace_back(slot,
                            &create<Wire<bool>>(name.empty() ? "enable" + std::to_string(flag_wires_.size()) : name))
              .second;
}

template <class Word>
void CircuitModel<Word>::add_node(SignalId id, size_t copy) {
  const circuit::Signal& signal = circuit_[id];
  const Node& node = *signal.node;
  const std::string name = circuit_.copy_prefix(signal.module, static_cast<int64_t>(copy)) + signal.name;
  const int slot = logic_.slots(id)[copy];
  Wire<Word>& result = *(wires_[slot] = &create<Wire<Word>>(name));
  if (!is_a_module(signal)) return logic_.mirror(slot, result);

  if (signal.is_pipeline()) {
    auto& module = create<Register<Word>>(name + "_reg");
    module.enable(flag_wire(logic_.slots(signal.operand(circuit::kEnable))[copy]));
    module.d(wire(signal.operand(circuit::kNext), copy));
    module.q(result);
    wire(signal.operand(circuit::kNext), copy).add_reader(schedule_.add(module));
    return;
  }
  std::vector<Format> formats;
  formats.reserve(signal.operands.size());
  for (const circuit::Source& source : signal.operands) formats.push_back(circuit_[source.signal].format);
  Operator<Word>* module = nullptr;
  if (node.kind == NodeKind::Multiplier) {
    module = &create<Multiplier<Word>>(name + "_mul", node, formats);
  } else if (node.kind == NodeKind::Divider || node.kind == NodeKind::DivisionStep) {
    module = &create<Divider<Word>>(name + "_div", node, formats);
  } else if (node.selects()) {
    module = &create<Selector<Word>>(name + "_sel", node, formats);
  } else {
    module = &create<Adder<Word>>(name + (node.kind == NodeKind::Adder ? "_add" : "_cast"), node, formats);
  }
  const Alarm alarm = schedule_.add(*module);
  for (size_t i = 0; i < signal.operands.size(); ++i) {
    module->operands[i](wire(signal.operand(i), copy));
    wire(signal.operand(i), copy).add_reader(alarm);
  }
  module->result(result);
  if (node.may_overflow)
    overflow_flags_.push_back({&node, &module->overflowed(), static_cast<int>(copy), signal.module});
}

/// The logic follows a wire at once only if something outside it follows in turn. Otherwise a clock edge will do.
template <class Word>
void CircuitModel<Word>::add_taps() {
  std::vector<bool> is_shown(circuit_.signals.size());
  for (size_t slot = 0; slot < wires_.size(); ++slot) {
    const SignalId driver = logic_.driver(static_cast<int>(slot));
    if (wires_[slot] != nullptr && !is_a_module(circuit_[driver])) is_shown[driver] = true;
  }
  logic_.mark_combinational_sources(is_shown);
  for (SignalId id = 0; id < static_cast<SignalId>(is_shown.size()); ++id) {
    if (!is_a_module(circuit_[id]) || !logic_.is_read(id)) continue;
    const std::vector<int>& slots = logic_.slots(id);
    (is_shown[id] ? taps_at_once_ : taps_at_edges_).push_back({id, slots.front(), static_cast<int>(slots.size())});
  }
}

template <class Word>
void CircuitModel<Word>::give(SignalId id, typename Logic<Word>::Int value) {
  if (logic_.set(logic_.slots(id).front(), value)) logic_.wake_readers(id);
}

template <class Word>
void CircuitModel<Word>::sample(const std::vector<Tap>& taps) {
  for (const Tap& tap : taps) {
    bool has_changed = false;
    for (int slot = tap.slot; slot < tap.slot + tap.copies; ++slot)
      has_changed |= logic_.set(slot, wires_[slot]->read());
    if (has_changed) logic_.wake_readers(tap.signal);
  }
}

template <class Word>
void CircuitModel<Word>::sample_handshakes() {
  give(circuit_.reset_n, pins_.reset.read() ? 0 : 1);
  give(circuit_.in.valid, pins_.in.valid.read());
  give(circuit_.in.last, pins_.in.last.read());
  if (circuit_.in.user != circuit::kNoSignal) {
    if (pins_.in.user.size() == 0) SC_REPORT_ERROR("minfilt", "video needs `in.user`; bind it");
    give(circuit_.in.user, pins_.in.user->read());
  }
  give(circuit_.out.ready, pins_.out.ready.read());
  if (circuit_.is_loadable()) give(circuit_.coefficients.valid, coefficient_valid.read());
  const int empty = pins_.in.empty.read();
  if (std::exchange(empty_lanes_, empty) == empty) return;
  const std::vector<int>& keep = logic_.slots(circuit_.in.keep);
  const int64_t kept =
      static_cast<int64_t>(keep.size()) - int64_t{empty} * circuit::lane_bytes(circuit_[circuit_.in.data].format);
  for (size_t byte = 0; byte < keep.size(); ++byte) logic_.set(keep[byte], static_cast<int64_t>(byte) < kept ? 1 : 0);
  logic_.wake_readers(circuit_.in.keep);
}

template <class Word>
void CircuitModel<Word>::sample_data() {
  const Format& format = circuit_[circuit_.in.data].format;
  int slot = logic_.slots(circuit_.in.data).front();
  bool has_changed = false;
  has_misfit_ = false;
  for (sc_core::sc_in<Word>& lane : pins_.in.data) {
    const typename Logic<Word>::Int code = lane.read();
    has_changed |= logic_.set(slot, Logic<Word>::wrapped(code, format));
    has_misfit_ |= logic_[slot++] != code;
  }
  if (has_changed) logic_.wake_readers(circuit_.in.data);
  if (!circuit_.is_loadable() || !is_set(circuit_.coefficients.valid)) return;
  give(circuit_.coefficients.data,
       Logic<Word>::wrapped(coefficient_data.read(), circuit_[circuit_.coefficients.data].format));
}

template <class Word>
void CircuitModel<Word>::settle() {
  for (logic_.settle(); schedule_.settle() || std::exchange(has_ticked_, false); logic_.settle()) sample(taps_at_once_);
}

template <class Word>
void CircuitModel<Word>::publish() {
  if (std::exchange(results_have_changed_, 0) != 0) {
    const int* slot = logic_.slots(circuit_.out.data).data();
    for (sc_core::sc_out<Word>& lane : pins_.out.data) lane.write(wires_[*slot++]->read());
  }
  for (const auto& [slot, wire] : flag_wires_) {
    if (wire->next() != (logic_[slot] != 0)) wire->write(logic_[slot] != 0);
  }
  const auto show = [](auto& port, auto& shown, auto value) {
    if (std::exchange(shown, value) != value) port.write(value);
  };
  const bool is_valid = is_set(circuit_.out.valid);
  const bool is_last = is_valid && is_set(circuit_.out.last);
  show(pins_.in.ready, shown_.ready, is_set(circuit_.in.ready));
  show(pins_.out.valid, shown_.valid, is_valid);
  show(pins_.out.last, shown_.last, is_last);
  if (circuit_.out.user != circuit::kNoSignal && pins_.out.user.size() > 0)
    pins_.out.user->write(is_valid && is_set(circuit_.out.user));
  show(pins_.out.empty, shown_.empty, is_last ? unused_columns() : 0);
}

template <class Word>
int CircuitModel<Word>::unused_columns() const {
  const std::vector<int>& keep = logic_.slots(circuit_.out.keep);
  const size_t bytes = keep.size() / pins_.out.data.size();
  int unused = 0;
  for (int lane = 0; lane < pins_.out_columns; ++lane) unused += logic_[keep[lane * bytes]] == 0 ? 1 : 0;
  return unused;
}

template <class Word>
void CircuitModel<Word>::run_edge() {
  sample_data();
  sample(taps_at_edges_);
  logic_.settle();
  if (before_edge) before_edge();
  schedule_.tick([this] { logic_.tick(); });
  has_ticked_ = true;
  if (after_edge) after_edge();
}

template class CircuitModel<int64_t>;
template class CircuitModel<WideWord>;

}  // namespace minfilt::detail
