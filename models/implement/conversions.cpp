#include <algorithm>

#include "models/implement/operators.h"
#include "models/numeric/bits.h"
#include "models/numeric/quantizer.h"

// This file builds what drops bits: conversions and dividers.
namespace minfilt::implement {
namespace {

Node quantizer(NodeId source, const Format& from, const Format& to, Modes modes) {
  Node node;
  node.kind = NodeKind::Quantizer;
  node.operands = {{source}};
  node.exact = from;
  node.format = to;
  node.converts = true;
  node.target = {FormatSpec::Kind::Fixed, to, modes.rounding, modes.overflow};
  return node;
}

/// Rounds with an adder, which can be cut. Only the sign and the low bits decide what it adds.
Value rounded_by_an_adder(Draft& draft, const Value& exact, const Format& format, int dropped, Rounding rounding) {
  const int top = std::max(format.width, dropped + 2);
  if (rounding == Rounding::Rnd)
    return sum(draft,
               {draft.bits(exact, dropped, top - dropped, format.is_signed), draft.bits(exact, dropped - 1, 1, false)});
  const Value sign = format.is_signed ? draft.bits(exact, top - 1, 1, true) : kZero;
  const Format low{dropped + 3, dropped, format.is_signed};
  const NodeId deciding =
      draft.as_node(draft.concat({draft.bits(exact, 0, dropped + 1, false), shifted(sign, dropped + 2)}), low);
  const NodeId last_bits = draft.add(quantizer(deciding, low, {2, 0, false}, {rounding, Overflow::Wrap}), {0, 2});
  return sum(draft, {shifted(draft.bits(exact, dropped + 1, top - dropped - 1, format.is_signed), 1), {last_bits}});
}

}  // namespace

Value converted(Draft& draft, const Node& node, const Value& exact, std::vector<Use> uses) {
  if (!node.converts || is_zero(exact)) return exact;
  const cost::ConversionLogic logic(node);
  const Modes modes = node.modes();
  const auto convert = [&](const Value& value, const Format& from) {
    Node whole = quantizer(draft.as_node(value, from), from, node.format, modes);
    whole.may_overflow = node.may_overflow;
    whole.accumulates = node.accumulates;
    whole.uses = std::move(uses);
    return Value{draft.add(std::move(whole), CodeRange::of(node.format))};
  };
  if (!logic.has_carry && !node.may_overflow)
    return draft.bits(exact, logic.dropped, node.format.width, node.format.is_signed);
  cost::Hop hop;
  hop.add_conversion(node, draft.target.timing());
  if (!logic.has_carry || draft.target.allows(hop) || logic.dropped + 3 > kMaxWireBits)
    return convert(exact, node.exact);

  const Value rounded = rounded_by_an_adder(draft, exact, node.exact, logic.dropped, modes.rounding);
  if (!node.may_overflow) return narrowed(draft, rounded, CodeRange::of(node.format));
  return is_zero(rounded) ? kZero : convert(rounded, draft.range(rounded).narrowest_format(node.format.fraction));
}

Value quotient(Draft& draft, int64_t divisor, const Value& dividend, const CodeRange& known) {
  if (is_zero(dividend)) return kZero;
  const int divisor_bits = detail::bit_length(divisor);
  const Format format = known.narrowest_format(0);
  const int width = format.width;
  const auto fits = [&](int steps) {
    cost::Hop hop;
    hop.add_divider(steps, divisor);
    return draft.target.allows(hop);
  };
  int steps = width;
  while (steps > 1 && !fits(steps)) --steps;

  // The offset makes a dividend positive, and inverts its quotient's sign.
  const BigInt half = format.is_signed ? detail::power_of_two(width - 1) : BigInt(0);
  const CodeRange room{0, detail::power_of_two(width) * divisor - 1};
  const Value rest = sum(draft, {dividend, draft.constant(half * divisor)}, room);
  Value remainder = draft.bits(rest, width, divisor_bits, false);
  std::vector<Value> digits;
  for (int end = width; end > 0; end -= steps) {
    const int count = std::min(steps, end);
    Node step;
    step.kind = NodeKind::DivisionStep;
    step.divisor = divisor;
    step.exact = step.format = {count + divisor_bits, 0, false};
    const Value head = draft.concat({draft.bits(rest, end - count, count, false), shifted(remainder, count)});
    step.operands = {{draft.as_node(head, step.format)}};
    const CodeRange range = CodeRange::of(step.format);
    const Value both{draft.add(std::move(step), range)};
    digits.insert(digits.begin(), shifted(draft.bits(both, 0, count, false), end - count));
    remainder = draft.bits(both, count, divisor_bits, false);
  }
  return sum(draft, {draft.concat(std::move(digits)), draft.constant(-half)}, known);
}

}  // namespace minfilt::implement
