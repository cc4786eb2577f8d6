#include "models/circuit/builder.h"

#include <stdexcept>
#include <utility>

// This file makes modules, names and storage. expressions.cpp has the logic between them.
namespace minfilt::circuit {

Builder::Builder() : routes_(1) {
  constexpr size_t kSignalsOfASmallFilter = 256;
  circuit_.signals.reserve(kSignalsOfASmallFilter);
  circuit_.modules.push_back({"top", "", ""});
}

Circuit Builder::finish() && {
  std::vector<SignalId> waiting = circuit_.ports();
  for (const auto& [name, id] : circuit_.probes) waiting.push_back(id);
  for (const SignalId id : waiting) circuit_.signals[id].is_live = true;
  // Every netlist node is built, so that a waveform can show it.
  for (auto id = static_cast<SignalId>(circuit_.signals.size()); id-- > 0;) {
    if (circuit_[id].node != nullptr && !std::exchange(circuit_.signals[id].is_live, true)) waiting.push_back(id);
    while (!waiting.empty()) {
      const Signal& signal = circuit_[waiting.back()];
      waiting.pop_back();
      for (const Source& source : signal.operands) {
        if (!std::exchange(circuit_.signals[source.signal].is_live, true)) waiting.push_back(source.signal);
      }
    }
  }
  return std::move(circuit_);
}

ModuleId Builder::add_module(std::string name, std::string instance, std::string comment, std::optional<int> repeats) {
  const int64_t copies = circuit_.modules[module_].copies * repeats.value_or(1);
  circuit_.modules.push_back(
      {unit_prefix() + std::move(name), std::move(instance), std::move(comment), module_, repeats, copies});
  routes_.emplace_back();
  return static_cast<ModuleId>(circuit_.modules.size()) - 1;
}

ModuleId Builder::add_unit(const std::string& name, std::string comment) {
  const ModuleId unit = add_module(name, name, std::move(comment));
  circuit_.modules[unit].is_unit = true;
  return unit;
}

std::string Builder::unit_prefix() const {
  for (ModuleId module = module_; module > 0; module = circuit_.modules[module].parent) {
    if (circuit_.modules[module].is_unit) return circuit_.modules[module].name + "_";
  }
  return "";
}

Builder::Scope::Scope(Builder& builder, ModuleId module, std::optional<Stage> stage)
    : builder_(builder),
      module_(std::exchange(builder.module_, module)),
      stage_(std::exchange(builder.stage_, stage)) {}

Builder::Scope::~Scope() {
  builder_.module_ = module_;
  builder_.stage_ = stage_;
}

void Builder::heading(std::string text) {
  circuit_.modules[module_].headings[static_cast<SignalId>(circuit_.signals.size())] = std::move(text);
}

Net Builder::add(Signal signal) {
  for (Source& source : signal.operands) source.signal = route(source.signal, module_);
  signal.module = module_;
  signal.stage = signal.node != nullptr ? signal.node->stage : stage_;
  circuit_.signals.push_back(std::move(signal));
  return {this, static_cast<SignalId>(circuit_.signals.size()) - 1};
}

Net Builder::add(Op op, const Format& format, int lanes, std::initializer_list<Net> operands) {
  Signal signal{op, module_, format, lanes};
  signal.operands.reserve(operands.size());
  for (const Net operand : operands) signal.operands.push_back({operand.id});
  return add(std::move(signal));
}

SignalId Builder::cross(Op op, SignalId id, ModuleId to, int lanes, std::string name) {
  if (name.empty())
    throw std::logic_error("a signal needs a name to leave the module " + circuit_.modules[circuit_[id].module].name);
  circuit_.signals.push_back({op, to, circuit_[id].format, lanes, 0, {{id}}, std::move(name)});
  return static_cast<SignalId>(circuit_.signals.size()) - 1;
}

SignalId Builder::route(SignalId id, ModuleId to) {
  const ModuleId from = circuit_[id].module;
  if (from == to) return id;
  if (const Signal& signal = circuit_[id]; signal.op == Op::Constant && signal.name.empty()) {
    const Scope scope(*this, to);
    return constant(Format(signal.format), signal.value, signal.lanes).id;
  }
  if (const auto known = routes_[to].find(id); known != routes_[to].end()) return known->second;

  ModuleId child = from;
  while (child >= 0 && circuit_.modules[child].parent != to) child = circuit_.modules[child].parent;
  const SignalId near = route(id, child >= 0 ? child : circuit_.modules[to].parent);
  const int copies = child >= 0 ? circuit_.modules[child].repeats.value_or(1) : 1;
  return routes_[to][id] = cross(child >= 0 ? Op::FromChild : Op::FromParent, near, to, circuit_[near].lanes * copies,
                                 circuit_[near].name);
}

Net Builder::port(std::string name, const Format& format, int lanes) {
  return add({Op::Port, module_, format, lanes, 0, {}, std::move(name)});
}

Net Builder::input(std::string name, Net outside) {
  if (outside.constant()) return outside;
  const SignalId near = route(outside.id, circuit_.modules[module_].parent);
  return {this, cross(Op::FromParent, near, module_, circuit_[near].lanes, std::move(name))};
}

Net Builder::share(std::string name, Net outside) {
  const int lanes = outside.lanes() / circuit_.modules[module_].repeats.value_or(1);
  if (outside.constant()) return this->lanes(outside, 0, lanes);
  return {this,
          cross(Op::FromParent, route(outside.id, circuit_.modules[module_].parent), module_, lanes, std::move(name))};
}

Net Builder::output(std::string name, Net value) {
  const SignalId id = route(value.id, module_);
  // Nothing can read the newest signal yet, so it may take the name itself.
  const bool is_new = id + 1 == static_cast<SignalId>(circuit_.signals.size()) && circuit_[id].name.empty() &&
                      circuit_[id].op != Op::Constant;
  const Net named =
      is_new ? Net{this, id} : add(Op::Wire, Format(circuit_[id].format), circuit_[id].lanes, {{this, id}});
  circuit_.signals[named.id].name = std::move(name);
  return named;
}

Net Builder::wire(std::string name, Net value) {
  return value.constant() ? value : output(std::move(name), value);
}

Net Builder::stand_for(const Node& node, Net value) {
  const Net named = output(node.name, value);
  Signal& signal = circuit_.signals[named.id];
  signal.node = &node;
  signal.format = node.format;
  signal.stage = node.stage;
  return named;
}

Net Builder::reg(std::string name, const Format& format, int lanes) {
  return add({Op::Register, module_, format, lanes, 0, {}, std::move(name)});
}

Net Builder::reg(const Node& node) {
  return add({Op::Register, module_, node.format, 1, 0, {}, node.name, &node});
}

void Builder::drive(Net reg, Net next, Net enable) {
  drive(reg, next, enable, flag(false), next);
}

void Builder::drive(Net reg, Net next, Net enable, Net reset, Net initial) {
  std::vector<Source> pins;
  pins.reserve(kInitial + 1);
  for (const Net pin : {next, enable, reset, initial}) pins.push_back({route(pin.id, reg.signal().module)});
  Signal& signal = circuit_.signals[reg.id];
  signal.operands = std::move(pins);
  signal.driven_at = static_cast<SignalId>(circuit_.signals.size());
}

Net Builder::later_register(const Format& format) {
  return add(Op::Wire, format, 1, {});
}

Net Builder::later_read(std::string name, const Format& format, int lanes) {
  return add({Op::Read, module_, format, lanes, 0, {}, std::move(name)});
}

void Builder::resolve(Net later, Net source) {
  circuit_.signals[later.id].operands = {{source.id}};
}

Net Builder::memory(std::string name, const Memory& memory, const MemoryPorts& ports, const std::vector<Net>& fields) {
  Signal signal{Op::Memory, module_, kFlag, 1, static_cast<Int128>(circuit_.memories.size()), {}, std::move(name)};
  circuit_.memories.push_back(memory);
  const int bits = counter_bits(memory.words - 1);
  for (const Net pin :
       {ports.write_enable, resize(ports.write_address, bits), ports.read_enable, resize(ports.read_address, bits)})
    signal.operands.push_back({pin.id});
  for (const Net field : fields) signal.operands.push_back({field.id});
  return add(std::move(signal));
}

Net Builder::read(std::string name, Net memory, int field) {
  const Net written{this, memory.signal().operand(kFirstField + field)};
  return add({Op::Read, module_, written.format(), written.lanes(), field, {{memory.id}}, std::move(name)});
}

Net Builder::compute(const Node& node, const std::vector<Net>& operands) {
  Signal signal{Op::Operator, module_, node.format, 1, 0, {}, node.name, &node};
  signal.operands.reserve(operands.size());
  for (const Net operand : operands) signal.operands.push_back({operand.id});
  return add(std::move(signal));
}

}  // namespace minfilt::circuit
