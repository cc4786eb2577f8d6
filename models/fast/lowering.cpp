#include <algorithm>
#include <array>
#include <optional>

#include "models/fast/kernels.h"
#include "models/fast/program.h"
#include "models/fast/value_graph.h"
#include "models/netlist/evaluate.h"
#include "models/numeric/bits.h"

namespace minfilt::fast {
namespace {

using Part = ValueGraph::Part;
using Value = ValueGraph::Value;

bool fits(Int128 number, int bits) {
  return number >= -(Int128{1} << (bits - 1)) && number < Int128{1} << (bits - 1);
}

/// Returns factor * 2^shift, modulo 2^64.
int64_t shifted(int64_t factor, int shift) {
  return shift >= 64 ? 0 : static_cast<int64_t>(static_cast<uint64_t>(factor) << shift);
}

/// A sum's part, `base` bits up. The parts of one narrow source are the digits of a constant, and become one product.
struct Addend {
  int source = 0;
  int delay = 0;
  int64_t factor = 0;
  int shift = 0;
};

class Lowering {
 public:
  Lowering(const Netlist& netlist, const ValueGraph& graph)
      : graph_(graph), readings_(graph.count_readings()), slots_(graph.values.size()) {
    program_.netlist = &netlist;
    program_.narrow_bits = graph.narrow_bits;
    program_.slots = netlist.design.down().span() * netlist.design.across().advance();
  }

  Program run() && {
    for (const int output : graph_.outputs) {
      program_.outputs.push_back(graph_.narrow_bits == 16 ? place(output, 0, Storage::Wide) : any_place(output, 0));
    }
    return std::move(program_);
  }

 private:
  bool is_narrow(int value) const { return graph_.values[value].bits <= graph_.narrow_bits; }

  std::optional<int>& slot(int value, Storage storage) { return slots_[value][static_cast<size_t>(storage)]; }

  /// Returns the value's place in the narrowest storage that it already has.
  Place any_place(int value, int delay) {
    if (slots_[value] == Slots{}) compute(value);
    for (const Storage storage : {Storage::Narrow, Storage::Wide, Storage::Int128}) {
      if (const std::optional<int> known = slot(value, storage)) return {*known, delay, storage};
    }
    return {*slot(value, Storage::Samples), delay, Storage::Samples};
  }

  Place place(int value, int delay, Storage storage) {
    if (slots_[value] == Slots{}) compute(value);
    if (!slot(value, storage)) {
      Step step;
      Term& term = step.terms.emplace_back();
      term.a = storage == Storage::Narrow ? any_place(value, 0) : place(value, 0, Storage::Narrow);
      term.kind = Term::Kind::Multiply;
      term.factor = 1;
      step.kind = storage == Storage::Narrow ? Step::Kind::Narrow : Step::Kind::Sum;
      add(std::move(step), value, storage);
    }
    return {slot(value, storage).value_or(0), delay, storage};
  }

  void add(Step step, int value, Storage storage) {
    step.result = {program_.slots++, 0, storage};
    slot(value, storage) = step.result.slot;
    program_.steps.push_back(std::move(step));
  }

  void compute(int id) {
    const Value& value = graph_.values[id];
    switch (value.kind) {
      case ValueGraph::Kind::Sample:
        slot(id, graph_.narrow_bits == 32 ? Storage::Narrow : Storage::Samples) = value.array;
        break;
      case ValueGraph::Kind::Sum: return compute_sum(id);
      case ValueGraph::Kind::Convert: return compute_conversion(id);
      case ValueGraph::Kind::LongSum:
      case ValueGraph::Kind::Scalar: return compute_scalar(id);
    }
  }

  void compute_conversion(int id) {
    const Value& value = graph_.values[id];
    const Part& part = value.parts.front();
    const Storage storage =
        value.working_bits <= graph_.narrow_bits && is_narrow(part.source) ? Storage::Narrow : Storage::Wide;
    Step step;
    step.kind = Step::Kind::Convert;
    step.terms.emplace_back().a = place(part.source, part.delay, storage);
    step.counted = value.counted;
    step.conversion = value.conversion;
    add(std::move(step), id, storage);
  }

  void compute_scalar(int id) {
    const Value& value = graph_.values[id];
    Step step;
    step.kind = value.kind == ValueGraph::Kind::Scalar ? Step::Kind::Scalar : Step::Kind::LongSum;
    step.shift = -value.base();
    step.suits_vectors = step.shift < 64;
    const int count_bits = detail::bit_length(value.parts.size());
    for (const Part& part : value.parts) {
      const int shift = part.exponent + step.shift;
      const int factor_bits = detail::bit_length(std::abs(part.factor)) + shift + count_bits;
      if (factor_bits > kMostLongFactorBits ||
          graph_.values[part.source].bits + factor_bits + count_bits > kMostLongTermBits)
        step.suits_vectors = false;
      const UInt128 factor = shift < kMaxWireBits ? static_cast<UInt128>(Int128{part.factor}) << shift : 0;
      Term& term = step.terms.emplace_back();
      term.a =
          is_narrow(part.source) ? place(part.source, part.delay, Storage::Wide) : any_place(part.source, part.delay);
      term.factor = static_cast<int64_t>(factor);
      term.high_factor = static_cast<int64_t>((factor - static_cast<UInt128>(Int128{term.factor})) >> 64);
    }
    step.node = value.node;
    step.counted = value.counted;
    step.coefficient = value.coefficient;
    add(std::move(step), id, value.bits <= graph_.wide_bits() ? Storage::Wide : Storage::Int128);
  }

  void compute_sum(int id) {
    const Value& value = graph_.values[id];
    const std::vector<Addend> addends = addends_of(value);
    const auto suits_narrow_lanes = [this](const Addend& addend) {
      return is_narrow(addend.source) && (!rounded_product(addend) || rounded_term(addend, Storage::Narrow));
    };
    const bool narrow = value.working_bits - value.base() <= graph_.narrow_bits &&
                        std::all_of(addends.begin(), addends.end(), suits_narrow_lanes);
    const Storage storage = narrow ? Storage::Narrow : Storage::Wide;
    Step step;
    if (const Addend whole{id, 0, 1};
        !narrow && is_narrow(id) && is_rounded_product(id) && rounded_term(whole, Storage::Narrow)) {
      step.terms.push_back(term_of_rounded_product(whole, Storage::Narrow));
      return add(std::move(step), id, Storage::Narrow);
    }
    for (const Addend& addend : addends) {
      const bool fuses = rounded_product(addend) && rounded_term(addend, storage);
      step.terms.push_back(fuses ? term_of_rounded_product(addend, storage) : term_of(addend, storage));
      step.rounds_products = step.rounds_products || fuses;
    }
    step.carry = value.carry.moved_up(-value.base());
    step.shift = value.dropped - value.base();
    add(std::move(step), id, storage);
  }

  std::vector<Addend> addends_of(const Value& value) const {
    const int base = value.base();
    std::vector<Addend> addends;
    for (const Part& part : value.parts) {
      const Addend addend{part.source, part.delay, part.factor, part.exponent - base};
      Addend* last = addends.empty() ? nullptr : &addends.back();
      if (last == nullptr || last->source != part.source || last->delay != part.delay || !is_narrow(part.source)) {
        addends.push_back(addend);
        continue;
      }
      last->factor = static_cast<int64_t>(static_cast<uint64_t>(shifted(last->factor, last->shift)) +
                                          shifted(addend.factor, addend.shift));
      last->shift = 0;
    }
    return addends;
  }

  Term term_of(const Addend& addend, Storage lanes) {
    Term term;
    const bool is_unit = addend.factor == 1 || addend.factor == -1;
    term.factor = shifted(addend.factor, addend.shift);
    term.kind = Term::Kind::Multiply;
    const Term::Kind unit_kind = addend.factor == 1 ? Term::Kind::Add : Term::Kind::Subtract;
    if (lanes == Storage::Narrow) {
      read_narrow(term, addend.source, addend.delay);
      if (is_unit && addend.shift == 0) term.kind = unit_kind;
      return term;
    }
    if (is_narrow(addend.source) && fits(term.factor, graph_.narrow_bits) &&
        !(is_unit && is_computed_wide(addend.source))) {
      read_narrow(term, addend.source, addend.delay);
      return term;
    }
    term.a = place(addend.source, addend.delay, Storage::Wide);
    if (is_unit && addend.shift < graph_.wide_bits()) {
      term.kind = unit_kind;
      term.shift = addend.shift;
    }
    return term;
  }

  bool is_computed_wide(int value) { return !is_fused_pair(value) && any_place(value, 0).storage == Storage::Wide; }

  /// Returns whether this is a sum of two narrow values that is cheaper to form where it is read than to store.
  bool is_fused_pair(int id) const {
    const Value& value = graph_.values[id];
    const auto is_plain = [this](const Part& part) {
      return !part.is_product && part.exponent == 0 && is_narrow(part.source);
    };
    return value.is_linear() && value.parts.size() == 2 && readings_[id] <= 2 && is_plain(value.parts[0]) &&
           is_plain(value.parts[1]) && (value.parts[0].factor == 1 || value.parts[1].factor == 1);
  }

  void read_narrow(Term& term, int value, int delay) {
    if (!is_fused_pair(value)) {
      term.a = place(value, delay, Storage::Narrow);
      return;
    }
    std::array<Part, 2> pair{graph_.values[value].parts[0], graph_.values[value].parts[1]};
    if (pair[0].factor != 1) std::swap(pair[0], pair[1]);
    term.form = pair[1].factor == 1 ? Term::Form::Sum : Term::Form::Difference;
    term.a = place(pair[0].source, delay + pair[0].delay, Storage::Narrow);
    term.b = place(pair[1].source, delay + pair[1].delay, Storage::Narrow);
  }

  bool is_rounded_product(int id) const {
    const Value& value = graph_.values[id];
    return value.kind == ValueGraph::Kind::Sum && value.dropped > 0 && value.parts.size() == 1 &&
           is_narrow(value.parts.front().source);
  }

  /// Returns whether the addend is a rounded product that nothing else reads.
  bool rounded_product(const Addend& addend) const {
    return is_rounded_product(addend.source) && readings_[addend.source] == 1 && addend.shift == 0 &&
           (addend.factor == 1 || addend.factor == -1);
  }

  /// Returns the constants that round a product inside a sum, if the lanes can hold every step of that.
  std::optional<Term> rounded_term(const Addend& addend, Storage lanes) const {
    const Value& value = graph_.values[addend.source];
    const Part& part = value.parts.front();
    const int bits = lanes == Storage::Narrow ? graph_.narrow_bits : graph_.wide_bits();
    Term term;
    term.kind = Term::Kind::Round;
    term.shift = value.dropped - value.base();
    term.factor = shifted(part.factor, part.exponent - value.base());
    term.carry = value.carry.moved_up(-value.base());
    if (term.shift > bits - 2 || !fits(term.factor, graph_.wide_bits() - 1)) return std::nullopt;
    if (addend.factor == -1) {
      term.factor = -term.factor;
      // Rounding down, negated, is rounding the negative up.
      if (!term.carry.depends_on_code()) term.carry.always = (int64_t{1} << term.shift) - 1 - term.carry.always;
    }
    const auto reach = [&] { return (Int128{1} << (graph_.values[part.source].bits - 1)) * std::abs(term.factor); };
    const auto holds = [&] { return fits(term.factor, graph_.narrow_bits) && fits(reach() + term.carry.most(), bits); };
    if (holds()) return term;

    // A divider's factor is right only modulo 2^64, so its sign says nothing of the product's.
    if (term.carry.if_negative != 0 && !fits(reach(), 64)) return std::nullopt;
    if (term.carry.if_negative != 0 && term.factor < 0)
      term.carry = {term.carry.always + term.carry.if_negative, -term.carry.if_negative};
    term.kind = Term::Kind::RoundInHalves;
    term.high_factor = (term.factor + (int64_t{1} << (term.shift - 1))) >> term.shift;
    term.factor -= shifted(term.high_factor, term.shift);
    return lanes == Storage::Narrow && holds() ? std::optional(term) : std::nullopt;
  }

  Term term_of_rounded_product(const Addend& addend, Storage lanes) {
    const Part& part = graph_.values[addend.source].parts.front();
    Term term = rounded_term(addend, lanes).value_or(Term{});
    read_narrow(term, part.source, addend.delay + part.delay);
    return term;
  }

  using Slots = std::array<std::optional<int>, 4>;  ///< A value's slot in each kind of Storage.

  const ValueGraph& graph_;
  std::vector<int> readings_;
  std::vector<Slots> slots_;
  Program program_;
};

}  // namespace

Program compile(const Netlist& netlist, const std::vector<int64_t>& weight_codes) {
  const detail::Coefficients coefficients = detail::compute_coefficients(netlist, weight_codes);
  ValueGraph graph = value_graph_of(netlist, coefficients.codes);
  fuse(graph);
  Program program = Lowering(netlist, graph).run();
  lay_out(program);
  program.coefficient_overflows = coefficients.overflows;
  return program;
}

}  // namespace minfilt::fast
