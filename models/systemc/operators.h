#pragma once

#include <optional>
#include <systemc>
#include <vector>

#include "models/netlist/evaluate.h"
#include "models/netlist/netlist.h"
#include "models/numeric/quantizer.h"
#include "models/systemc/word.h"

namespace minfilt::detail {

/// What a multiplier and an adder share: combinational ports, and the way from an exact result to the node's format.
template <class Word>
class Operator : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(Operator);
  using Int = typename Arithmetic<Word>::Int;

  sc_core::sc_vector<Port<Word>> operands;
  Port<Word> result{"result"};

  const Node& node() const { return node_; }

  /// Of the present operands. Those pass through glitches, so sample this on a clock edge.
  bool overflowed() const { return overflowed_; }

 protected:
  Operator(const sc_core::sc_module_name& name, const Netlist& netlist, const Node& node)
      : sc_module(name), operands("operand", node.operands.size()), netlist_(netlist), node_(node) {
    if (!fits_word()) {
      SC_METHOD(evaluate_beyond_word);
      listen_to_operands();
    } else if (node.converts) {
      quantizer_.emplace(node.exact.fraction, node.format, netlist.modes(node.stage));
    }
  }

  bool fits_word() const { return node_.working_bits <= kWordBits<Word>; }

  void listen_to_operands() {
    for (Port<Word>& operand : operands) sensitive << operand;
  }

  void drive(Int exact) {
    exact >>= zero_bits_;
    result->write(quantizer_ ? (*quantizer_)(exact, overflowed_) : exact);
  }

 private:
  void evaluate_beyond_word() {
    std::vector<Int128> codes;
    for (Port<Word>& operand : operands) codes.push_back(operand->read());
    result->write(static_cast<Int>(evaluate_unbounded(netlist_, node_, codes, overflowed_)));
  }

  const Netlist& netlist_;
  const Node& node_;
  int zero_bits_ = node_.zero_bits;
  bool overflowed_ = false;
  std::optional<Quantizer<Int>> quantizer_;
};

/// The product of a data operand and a coefficient.
///
///   Multiplier<int64_t> p0{"p0", netlist, node};
///   p0.operands[0](difference); p0.operands[1](coefficient); p0.result(product);
template <class Word>
class Multiplier : public Operator<Word> {
 public:
  MINFILT_HAS_PROCESS(Multiplier);
  using Int = typename Operator<Word>::Int;

  Multiplier(const sc_core::sc_module_name& name, const Netlist& netlist, const Node& node)
      : Operator<Word>(name, netlist, node), data_(this->operands[0]), coefficient_(this->operands[1]) {
    if (!this->fits_word()) return;
    SC_METHOD(multiply);
    this->listen_to_operands();
  }

 private:
  void multiply() { this->drive(Int{data_->read()} * Int{coefficient_->read()}); }

  Port<Word>& data_;
  Port<Word>& coefficient_;
};

/// The signed sum of any number of operands, rounded once. With one operand it only changes the format.
///
///   Adder<int64_t> y1{"y1", netlist, node};
///   y1.operands[0](p1); y1.operands[1](p2); y1.operands[2](p3); y1.result(sum);
template <class Word>
class Adder : public Operator<Word> {
 public:
  MINFILT_HAS_PROCESS(Adder);
  using Int = typename Operator<Word>::Int;

  Adder(const sc_core::sc_module_name& name, const Netlist& netlist, const Node& node)
      : Operator<Word>(name, netlist, node) {
    if (!this->fits_word()) return;
    for (size_t i = 0; i < node.operands.size(); ++i) {
      const Int scale = Int{1} << node.operands[i].shift;
      terms_.push_back({&this->operands[i], node.operands[i].negated ? -scale : scale});
    }
    SC_METHOD(add);
    this->listen_to_operands();
  }

 private:
  struct Term {
    Port<Word>* port;
    Int factor;
  };

  void add() {
    Int sum = 0;
    for (const Term& term : terms_) sum += term.factor * Int{(*term.port)->read()};
    this->drive(sum);
  }

  std::vector<Term> terms_;
};

}  // namespace minfilt::detail
