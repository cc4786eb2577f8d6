#pragma once

#include <optional>
#include <systemc>
#include <vector>

#include "models/netlist/evaluate.h"
#include "models/netlist/exact_result.h"
#include "models/numeric/quantizer.h"
#include "models/systemc/word.h"

namespace minfilt::detail {

/// The arithmetic modules' base: combinational ports, and the conversion of an exact result to the node's format.
template <class Word>
class Operator : public sc_core::sc_module {
 public:
  using Int = typename Arithmetic<Word>::Int;
  using Unsigned = typename Arithmetic<Word>::Unsigned;

  sc_core::sc_vector<Port<Word>> operands;
  Port<Word> result{"result"};

  /// A Schedule calls it when an operand has changed.
  void evaluate() { return operand_formats_.empty() ? compute() : evaluate_beyond_word(); }

  /// The flag follows the present operands, which glitch, so sample it on a clock edge.
  const bool& overflowed() const { return overflowed_; }

 protected:
  Operator(const sc_core::sc_module_name& name, const Node& node, const std::vector<Format>& operand_formats)
      : sc_module(name), operands("operand", node.operands.size()), node_(node) {
    if (!fits_word()) {
      operand_formats_ = operand_formats;
      return;
    }
    if (node.converts) quantizer_.emplace(node.exact.fraction, node.format, node.modes());
    mask_ = ~Unsigned{0} >> (kWordBits<Word> - node.exact.width);
    sign_bit_ = node.exact.is_signed ? mask_ / 2 + 1 : 0;
  }

  bool fits_word() const { return node_.working_bits <= kWordBits<Word>; }

  // Ports are large, so a module keeps what they lead to.
  void end_of_elaboration() override { result_ = result[0]; }

  /// It is called only if the node fits the word.
  virtual void compute() = 0;

  /// Operands that do not belong together, in a glitch or a bubble, can give more than the wire holds. As in
  /// hardware, the high bits then go, so that nothing downstream outgrows its word.
  void drive(Unsigned bits) {
    const auto exact = static_cast<Int>(((bits >> zero_bits_ & mask_) ^ sign_bit_) - sign_bit_);
    result_->drive(quantizer_ ? (*quantizer_)(exact, overflowed_) : exact);
  }

 private:
  void evaluate_beyond_word() {
    std::vector<Int128> codes;
    for (Port<Word>& operand : operands) codes.push_back(operand->read());
    const int unused = kMaxWireBits - node_.format.width;
    const UInt128 bits = static_cast<UInt128>(evaluate_unbounded(node_, operand_formats_, codes, overflowed_))
                         << unused;
    result->drive(static_cast<Int>(node_.format.is_signed ? static_cast<Int128>(bits) >> unused : bits >> unused));
  }

  const Node& node_;
  Wire<Word>* result_ = nullptr;
  int zero_bits_ = node_.zero_bits;
  Unsigned mask_ = 0;
  Unsigned sign_bit_ = 0;
  bool overflowed_ = false;
  std::optional<Quantizer<Int>> quantizer_;
  std::vector<Format> operand_formats_;  ///< It is empty if the node fits the word.
};

/// Multiplies a data operand by a coefficient.
///
///   Multiplier<int64_t> p0{"p0", node, formats};
///   p0.operands[0](difference); p0.operands[1](coefficient); p0.result(product);
template <class Word>
class Multiplier : public Operator<Word> {
 public:
  using Unsigned = typename Operator<Word>::Unsigned;

  Multiplier(const sc_core::sc_module_name& name, const Node& node, const std::vector<Format>& operand_formats)
      : Operator<Word>(name, node, operand_formats) {}

 private:
  void end_of_elaboration() override {
    Operator<Word>::end_of_elaboration();
    data_ = &this->operands[0]->read();
    coefficient_ = &this->operands[1]->read();
  }

  void compute() override { this->drive(static_cast<Unsigned>(*data_) * static_cast<Unsigned>(*coefficient_)); }

  const Word* data_ = nullptr;
  const Word* coefficient_ = nullptr;
};

/// Adds or subtracts any number of operands, and rounds once. With one operand it only changes the format.
///
///   Adder<int64_t> y1{"y1", node, formats};
///   y1.operands[0](p1); y1.operands[1](p2); y1.operands[2](p3); y1.result(sum);
template <class Word>
class Adder : public Operator<Word> {
 public:
  using Int = typename Operator<Word>::Int;
  using Unsigned = typename Operator<Word>::Unsigned;

  Adder(const sc_core::sc_module_name& name, const Node& node, const std::vector<Format>& operand_formats)
      : Operator<Word>(name, node, operand_formats) {
    if (!this->fits_word()) return;
    for (const Operand& operand : node.operands) {
      const Int scale = Int{1} << operand.shift;
      terms_.push_back({nullptr, operand.negated ? -scale : scale});
    }
  }

 private:
  struct Term {
    const Word* code;
    Int factor;
  };

  void end_of_elaboration() override {
    Operator<Word>::end_of_elaboration();
    for (size_t i = 0; i < terms_.size(); ++i) terms_[i].code = &this->operands[i]->read();
  }

  void compute() override {
    Int sum = 0;
    for (const Term& term : terms_) sum += term.factor * Int{*term.code};
    this->drive(static_cast<Unsigned>(sum));
  }

  std::vector<Term> terms_;
};

/// Gives the entry of a table, or the operand, that its first operand names.
template <class Word>
class Selector : public Operator<Word> {
 public:
  using Int = typename Operator<Word>::Int;
  using Unsigned = typename Operator<Word>::Unsigned;

  Selector(const sc_core::sc_module_name& name, const Node& node, const std::vector<Format>& operand_formats)
      : Operator<Word>(name, node, operand_formats), selection_(node) {}

 private:
  void compute() override {
    const size_t entry = entry_at(selection_, static_cast<size_t>(Int{this->operands[0]->read()}));
    if (selection_.table) return this->drive(static_cast<Unsigned>((*selection_.table)[entry]));
    this->drive(static_cast<Unsigned>(Int{this->operands[entry + 1]->read()}) << selection_.operands[entry + 1].shift);
  }

  const Node& selection_;
};

/// Divides by a constant, and rounds down. A step of a longer division gives its remainder too.
///
///   Divider<int64_t> y0{"y0", node, formats};
///   y0.operands[0](three_times_y); y0.result(y);
template <class Word>
class Divider : public Operator<Word> {
 public:
  using Int = typename Operator<Word>::Int;
  using Unsigned = typename Operator<Word>::Unsigned;

  Divider(const sc_core::sc_module_name& name, const Node& node, const std::vector<Format>& operand_formats)
      : Operator<Word>(name, node, operand_formats),
        shift_(node.operands.front().shift),
        divisor_(node.divisor),
        remainder_place_(node.kind == NodeKind::DivisionStep ? quotient_bits(node) : 0) {}

 private:
  void compute() override {
    const Int dividend = Int{this->operands[0]->read()} * (Int{1} << shift_);
    auto bits = static_cast<Unsigned>(divide_down(dividend, divisor_));
    if (remainder_place_ > 0) bits += static_cast<Unsigned>(dividend % divisor_) << remainder_place_;
    this->drive(bits);
  }

  int shift_;
  int64_t divisor_;
  int remainder_place_;
};

}  // namespace minfilt::detail
