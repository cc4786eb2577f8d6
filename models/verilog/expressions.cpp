#include <fmt/format.h>

#include <algorithm>

#include "models/verilog/modules.h"

namespace minfilt::verilog {
namespace {

using circuit::Op;
using circuit::Signal;
using circuit::SignalId;

std::string repeated(int times, const std::string& text) {
  return fmt::format("{{{}{{{}}}}}", times, text);
}

std::string constant_text(const Signal& signal, int lanes) {
  const int width = signal.format.width;
  if (signal.value == 0 && lanes * width > 1) return number(lanes * width, 0);
  const std::string one =
      width == 1 ? fmt::format("1'b{}", signal.index()) : number(width, static_cast<int64_t>(signal.value));
  return lanes == 1 ? one : repeated(lanes, one);
}

}  // namespace

std::string Expressions::operand(SignalId id, Binding least) {
  Text spelled = reading(id);
  return spelled.binding >= least ? std::move(spelled.text) : "(" + spelled.text + ")";
}

Expressions::Text Expressions::reading(SignalId id) {
  const Signal& signal = circuit_[id];
  return signal.name.empty() ? computing(id) : Text{lanes(id, 0, signal.lanes)};
}

std::string Expressions::lanes(SignalId id, int first, int count) {
  const Signal& signal = circuit_[id];
  if (signal.name.empty()) return of(id);
  if (!text_.has(signal.name)) declare_(id);
  const int width = signal.format.width;
  const int pitch = text_.width_of(signal.name) / signal.lanes;
  if (pitch == width) return text_.bits(signal.name, first * width, count * width);
  std::vector<std::string> parts;
  for (int lane = first + count; lane-- > first;) parts.push_back(text_.bits(signal.name, lane * pitch, width));
  return concatenation(parts);
}

std::string Expressions::lane_bits(SignalId id, int lane, int low, int count) {
  const Signal& signal = circuit_[id];
  if (text_.has(signal.name)) {
    const int pitch = text_.width_of(signal.name) / signal.lanes;
    return text_.bits({signal.name, lane * pitch, signal.format.width, signal.format.is_signed}, low, count);
  }
  if (signal.op == Op::Wire) return lane_bits(signal.operand(0), lane, low, count);
  if (signal.op != Op::Gather) throw std::logic_error("only a signal with a name can be sliced");
  auto source = signal.operands.begin();
  for (; lane >= source->count; ++source) lane -= source->count;
  return lane_bits(source->signal, source->first + lane, low, count);
}

Expressions::Text Expressions::computing(SignalId id) {
  const Signal& signal = circuit_[id];
  switch (signal.op) {
    case Op::Constant: return {constant_text(signal, signal.lanes)};
    case Op::Wire: return reading(signal.operand(0));
    case Op::Gather: {
      std::vector<std::string> parts;
      for (auto source = signal.operands.rbegin(); source != signal.operands.rend(); ++source)
        parts.push_back(lanes(source->signal, source->first, source->count));
      return {concatenation(parts)};
    }
    case Op::Repeat: return {repeated(signal.lanes / circuit_[signal.operand(0)].lanes, of(signal.operand(0)))};
    case Op::Slice: return {lane_bits(signal.operand(0), 0, static_cast<int>(signal.value), signal.format.width)};
    case Op::Not:
    case Op::And:
    case Op::Or: return logic(signal);
    case Op::Any: return {"(|" + operand(signal.operand(0), Binding::Atom) + ")"};
    case Op::Add:
    case Op::Subtract: {
      // A step of half the range only inverts the top bit, whichever its sign.
      const Signal& step = circuit_[signal.operand(1)];
      const bool inverts = step.op == Op::Constant && step.value == Int128{1} << (signal.format.width - 1);
      const std::string left = operand(signal.operand(0), Binding::Sum);
      return {fmt::format("{} {} {}", left,
                          inverts                ? '^'
                          : signal.op == Op::Add ? '+'
                                                 : '-',
                          operand(signal.operand(1), Binding::Unary)),
              inverts ? Binding::Or : Binding::Sum};
    }
    case Op::Equal:
    case Op::Less: return comparison(signal, false);
    case Op::Mux: return choice(signal);
    case Op::Table: return {fmt::format("{}_for({})", signal.name, of(signal.operand(0)))};
    case Op::Port:
    case Op::FromParent:
    case Op::FromChild:
    case Op::Register:
    case Op::Memory:
    case Op::Read:
    case Op::Operator: break;
  }
  throw std::logic_error("the signal " + signal.name + " is no expression");
}

Expressions::Text Expressions::logic(const Signal& signal) {
  if (signal.lanes > 1) throw std::logic_error("only single flags are combined");
  const Signal& first = circuit_[signal.operand(0)];
  if (signal.op == Op::Not) {
    if (first.name.empty() && (first.op == Op::Equal || first.op == Op::Less)) return comparison(first, true);
    return {"!" + operand(signal.operand(0), Binding::Atom), Binding::Unary};
  }
  // An && gets brackets inside an ||, though it needs none.
  const auto side = [&](SignalId id) {
    const bool is_alike = circuit_[id].op == signal.op && circuit_[id].name.empty();
    return is_alike ? of(id) : operand(id, Binding::Comparison);
  };
  const std::string left = side(signal.operand(0));
  return {left + (signal.op == Op::And ? " && " : " || ") + side(signal.operand(1)),
          signal.op == Op::And ? Binding::And : Binding::Or};
}

Expressions::Text Expressions::comparison(const Signal& signal, bool is_negated) {
  std::string left = operand(signal.operand(0), Binding::Sum);
  std::string right = operand(signal.operand(1), Binding::Sum);
  const char* relation = is_negated ? "!=" : "==";
  if (signal.op == Op::Less) relation = is_negated ? ">=" : "<";
  if (circuit_[signal.operand(0)].op == Op::Constant) {
    std::swap(left, right);
    relation = is_negated ? "<=" : ">";
  }
  return {fmt::format("{} {} {}", left, relation, right), Binding::Comparison};
}

Expressions::Text Expressions::choice(const Signal& signal) {
  constexpr size_t kLongestLine = 80;
  const std::string condition = operand(signal.operand(0), Binding::Or);
  const std::string if_set = operand(signal.operand(1), Binding::Or);
  const std::string if_clear = of(signal.operand(2));
  const bool is_long = condition.size() + if_set.size() + if_clear.size() > kLongestLine;
  return {fmt::format("{} ? {} :{}{}", condition, if_set, is_long ? "\n    " : " ", if_clear), Binding::Choice};
}

}  // namespace minfilt::verilog
