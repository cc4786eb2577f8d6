#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "models/circuit/circuit.h"

namespace minfilt::circuit {

class Builder;

/// A signal of a circuit that is being built. The operators below make new ones.
struct Net {
  Builder* builder = nullptr;
  SignalId id = kNoSignal;

  /// The reference lasts only until the next signal is made.
  const Signal& signal() const;
  Format format() const { return signal().format; }
  int width() const { return signal().format.width; }
  int lanes() const { return signal().lanes; }

  /// Returns the value of a constant, and nothing for any other signal.
  std::optional<int64_t> constant() const;
};

/// Builds a circuit. Constants fold, and what no output depends on is dropped, so a description needs no special cases
/// for counters that never count. A signal of another module is routed there through ports of its name.
///
///   Builder b;
///   const Net count = b.reg("count", unsigned_bits(4));
///   b.drive(count, count + 1, b.port("enable"), b.port("reset") || count == 9);
class Builder {
 public:
  Builder();
  Builder(const Builder&) = delete;
  Builder& operator=(const Builder&) = delete;

  Circuit& circuit() { return circuit_; }

  /// Marks what is live, and hands the circuit over.
  Circuit finish() &&;

  /// Adds a module inside the present one.
  ModuleId add_module(std::string name, std::string instance, std::string comment, std::optional<int> repeats = {});
  ModuleId add_unit(const std::string& name, std::string comment);

  /// While a scope lives, new signals go into its module, and count in its stage's cost.
  class Scope {
   public:
    Scope(Builder& builder, ModuleId module, std::optional<Stage> stage = {});
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    Builder& builder_;
    ModuleId module_;
    std::optional<Stage> stage_;
  };

  ModuleId module() const { return module_; }
  void heading(std::string text);
  void probe(const std::string& name, Net net) { circuit_.probes[unit_prefix() + name] = net.id; }

  Net port(std::string name, const Format& format = kFlag, int lanes = 1);

  /// Names a signal even if it is a constant, as an output of the top module must be.
  Net output(std::string name, Net value);

  /// Takes a signal into the present module under a name of its own.
  Net input(std::string name, Net outside);

  /// Gives each copy of the present module its own share of a signal's lanes.
  Net share(std::string name, Net outside);

  Net constant(const Format& format, Int128 value, int lanes = 1);
  Net flag(bool value, int lanes = 1) { return constant(kFlag, value ? 1 : 0, lanes); }
  Net zero_like(Net net) { return constant(net.format(), 0, net.lanes()); }

  /// Names an expression. A constant stays one.
  Net wire(std::string name, Net value);

  /// Lets a signal stand for a netlist node, under the node's name.
  Net stand_for(const Node& node, Net value);

  Net reg(std::string name, const Format& format = kFlag, int lanes = 1);
  Net reg(const Node& node);
  void drive(Net reg, Net next, Net enable);
  void drive(Net reg, Net next, Net enable, Net reset) { drive(reg, next, enable, reset, zero_like(reg)); }
  void drive(Net reg, Net next, Net enable, Net reset, Net initial);
  void let_rest(Net reg) { circuit_.signals[reg.id].rests = true; }

  /// Stands for a register that does not exist yet. resolve() must follow.
  Net later_register(const Format& format);

  /// Reads a memory that does not exist yet, and has a register behind it. resolve() must follow.
  Net later_read(std::string name, const Format& format, int lanes);
  void resolve(Net later, Net source);

  struct MemoryPorts {
    Net write_enable, write_address, read_enable, read_address;
  };
  Net memory(std::string name, const Memory& memory, const MemoryPorts& ports, const std::vector<Net>& fields);
  Net read(std::string name, Net memory, int field = 0);

  Net compute(const Node& node, const std::vector<Net>& operands);

  /// Lane 0 of the first part comes first.
  Net gather(const std::vector<Net>& parts);
  Net lanes(Net net, int first, int count);
  Net lane(Net net, int index) { return lanes(net, index, 1); }
  Net repeat(Net net, int times);
  Net slice(Net net, int low, const Format& format);
  Net resize(Net net, int width) { return slice(net, 0, unsigned_bits(width)); }

  Net negate(Net flags);
  Net any(Net flags);
  Net mux(Net condition, Net if_set, Net if_clear);

  /// These take an Op of two operands: And or Or; Add or Subtract; Equal or Less.
  Net combine(Op op, Net left, Net right);
  Net calculate(Op op, Net left, Net right);
  Net compare(Op op, Net left, Net right);

  /// Returns entries[index - first]. Any other index may give any entry.
  Net table(std::string name, Net index, int64_t first, std::vector<int64_t> entries, int width);

 private:
  std::string unit_prefix() const;
  Net add(Signal signal);
  Net add(Op op, const Format& format, int lanes, std::initializer_list<Net> operands);
  SignalId route(SignalId id, ModuleId to);
  SignalId cross(Op op, SignalId id, ModuleId to, int lanes, std::string name);
  std::optional<Int128> constant_lane(SignalId id, int lane) const;
  void append_lanes(std::vector<Source>& sources, SignalId id, int first, int count);
  Net gathered(std::vector<Source> sources, const Format& format);

  Circuit circuit_;
  ModuleId module_ = 0;
  std::optional<Stage> stage_;
  std::vector<std::unordered_map<SignalId, SignalId>> routes_;  ///< By module, its ports for the signals of others.
};

inline const Signal& Net::signal() const {
  return builder->circuit()[id];
}

/// Returns the bits of a counter that reaches `highest`.
int counter_bits(int64_t highest);

/// Returns a constant of just the bits that it needs. Beside a wider number it takes that one's width.
inline Net number_beside(Net other, int64_t value) {
  return other.builder->constant(unsigned_bits(counter_bits(value)), value);
}

// The formatter would give each of these three lines.
// clang-format off
inline Net operator!(Net a) { return a.builder->negate(a); }
inline Net operator&&(Net a, Net b) { return a.builder->combine(Op::And, a, b); }
inline Net operator||(Net a, Net b) { return a.builder->combine(Op::Or, a, b); }
inline Net operator+(Net a, Net b) { return a.builder->calculate(Op::Add, a, b); }
inline Net operator-(Net a, Net b) { return a.builder->calculate(Op::Subtract, a, b); }
inline Net operator==(Net a, Net b) { return a.builder->compare(Op::Equal, a, b); }
inline Net operator<(Net a, Net b) { return a.builder->compare(Op::Less, a, b); }
inline Net operator>(Net a, Net b) { return b < a; }
inline Net operator>=(Net a, Net b) { return !(a < b); }
inline Net operator+(Net a, int64_t b) { return a + a.builder->constant(a.format(), b); }
inline Net operator-(Net a, int64_t b) { return a - a.builder->constant(a.format(), b); }
inline Net operator==(Net a, int64_t b) { return a == number_beside(a, b); }
inline Net operator!=(Net a, int64_t b) { return !(a == b); }
inline Net operator<(Net a, int64_t b) { return a < number_beside(a, b); }
inline Net operator>(Net a, int64_t b) { return a > number_beside(a, b); }
inline Net operator>=(Net a, int64_t b) { return !(a < b); }
// clang-format on

}  // namespace minfilt::circuit
