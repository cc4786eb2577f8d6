#include "models/implement/draft.h"

#include <algorithm>
#include <limits>

#include "models/numeric/bits.h"
#include "models/numeric/error.h"
#include "models/numeric/quantizer.h"

namespace minfilt::implement {
namespace {

constexpr size_t kMaxDraftNodes = 1'000'000;

bool is_alike(const Format& a, const Format& b) {
  return a.width == b.width && a.is_signed == b.is_signed;
}

std::vector<int64_t> key_of(const Node& node) {
  const Int128 code = node.code.value_or(0);
  const Modes modes = node.modes();
  std::vector<int64_t> key{static_cast<int>(node.kind),
                           static_cast<int>(node.stage),
                           node.format.width,
                           node.format.is_signed ? 1 : 0,
                           node.format.fraction,
                           node.exact.fraction,
                           node.zero_bits,
                           node.divisor,
                           static_cast<int64_t>(code),
                           static_cast<int64_t>(code >> 64),
                           node.may_overflow ? 1 : 0,
                           node.accumulates ? 1 : 0,
                           static_cast<int>(modes.rounding),
                           static_cast<int>(modes.overflow)};
  for (const Operand& operand : node.operands)
    key.insert(key.end(), {operand.node, operand.shift, operand.negated ? 1 : 0});
  for (size_t i = 0; node.table && i < node.table->size(); ++i)
    key.insert(key.end(), {static_cast<int64_t>((*node.table)[i]), static_cast<int64_t>((*node.table)[i] >> 64)});
  return key;
}

const char* suffix_of(NodeKind kind) {
  if (kind == NodeKind::Slice) return "_b";
  if (kind == NodeKind::Concat) return "_j";
  if (kind == NodeKind::Constant) return "_k";
  return kind == NodeKind::Multiplier ? "_m" : "_n";
}

}  // namespace

void Draft::work_on(std::string name, Stage stage) {
  name_ = std::move(name);
  stage_ = stage;
  first_of_name_ = static_cast<NodeId>(nodes.size());
}

void Draft::name(const Value& result) {
  if (result.node >= first_of_name_ && nodes[result.node].kind != NodeKind::Delay) nodes[result.node].name = name_;
}

NodeId Draft::add_source(Node node) {
  facts.push_back({CodeRange::of(node.format)});
  nodes.push_back(std::move(node));
  return static_cast<NodeId>(nodes.size()) - 1;
}

NodeId Draft::add(Node node, CodeRange range) {
  if (node.name.empty()) node.stage = stage_;
  const auto [known, is_new] = known_.try_emplace(key_of(node), static_cast<NodeId>(nodes.size()));
  if (!is_new) {
    std::vector<Use>& uses = nodes[known->second].uses;
    uses.insert(uses.end(), node.uses.begin(), node.uses.end());
    return known->second;
  }
  if (nodes.size() == kMaxDraftNodes) {
    throw Error("cut into pieces, the design has over " + std::to_string(kMaxDraftNodes) +
                " operators; take a slower --clock, DSP blocks, or fewer taps, outputs or parallel channels");
  }
  if (node.name.empty()) node.name = name_ + suffix_of(node.kind) + std::to_string(suffixes_[name_]++);
  int operators = 0;
  int widest = 0;
  node.is_static = node.is_wiring() || node.kind == NodeKind::Constant;
  for (Operand& operand : node.operands) {
    const Node& source = nodes[operand.node];
    operators = std::max(operators, facts[operand.node].operators);
    widest = std::max(widest, source.format.signed_width() + operand.shift);
    node.is_static = node.is_static && source.is_static;
    if (node.kind == NodeKind::Adder)
      operand.exponent = source.format.fraction + operand.shift - node.exact.fraction - node.zero_bits;
  }
  const bool adds = node.kind == NodeKind::Adder;
  node.working_bits = std::max({node.working_bits, node.exact.signed_width() + node.zero_bits,
                                widest + (adds ? 1 + detail::bit_length(node.operands.size() - 1) : 0)});
  if (node.converts) node.working_bits = std::max(node.working_bits, detail::quantizer_bits(node.exact, node.format));
  facts.push_back({std::move(range), node.is_register() ? 0 : operators + (node.is_wiring() ? 0 : 1)});
  nodes.push_back(std::move(node));
  return known->second;
}

NodeId Draft::add_operator(NodeKind kind, std::vector<Operand> operands, CodeRange range, std::optional<Format> limit) {
  int fraction = kind == NodeKind::Multiplier ? 0 : std::numeric_limits<int>::max();
  for (const Operand& operand : operands) {
    const int own = format(operand.node).fraction + operand.shift;
    fraction = kind == NodeKind::Multiplier ? fraction + own : std::min(fraction, own);
  }
  Node node;
  node.kind = kind;
  node.operands = std::move(operands);
  node.format = range.narrowest_format(fraction);
  if (limit && node.format.width >= limit->width && !is_alike(node.format, *limit)) {
    node.format = {limit->width, fraction, limit->is_signed};
    range = CodeRange::of(node.format);
  }
  node.exact = node.format;
  return add(std::move(node), std::move(range));
}

CodeRange Draft::range(const Value& value) const {
  if (is_zero(value)) return {0, 0};
  const BigInt factor = detail::power_of_two(value.shift);
  return facts[value.node].range * (value.negated ? -factor : factor);
}

CodeRange Draft::range_of_sum(const std::vector<Value>& terms) const {
  CodeRange all{0, 0};
  for (const Value& term : terms) all += range(term);
  return all;
}

Value Draft::constant(const BigInt& value) {
  if (value == 0) return kZero;
  const int shift = static_cast<int>(lsb(abs(value)));
  const BigInt code = value / detail::power_of_two(shift);
  Node node;
  node.kind = NodeKind::Constant;
  node.code = detail::to_code(code);
  node.exact = node.format = CodeRange{code, code}.narrowest_format(0);
  return {add(std::move(node), {code, code}), false, shift};
}

std::optional<BigInt> Draft::constant_of(const Value& value) const {
  if (!is_zero(value) && nodes[value.node].kind != NodeKind::Constant) return std::nullopt;
  return range(value).low;
}

NodeId Draft::slice(NodeId source, int low, const Format& wanted) {
  Node node;
  node.kind = NodeKind::Slice;
  node.operands = {{source, false, std::max(-low, 0)}};
  node.zero_bits = std::max(low, 0);
  node.exact = node.format = wanted;
  const CodeRange& whole = facts[source].range;
  CodeRange kept = low < 0 ? whole * detail::power_of_two(-low)
                           : CodeRange{detail::shift_down(whole.low, low), detail::shift_down(whole.high, low)};
  CodeRange room = CodeRange::of(wanted);
  const bool fits = kept.low >= room.low && kept.high <= room.high;
  return add(std::move(node), fits ? std::move(kept) : std::move(room));
}

Value Draft::bits(const Value& value, int low, int width, bool is_signed) {
  if (is_zero(value) || low + width <= value.shift) return kZero;
  if (low < value.shift)
    return shifted(bits(value, value.shift, low + width - value.shift, is_signed), value.shift - low);
  low -= value.shift;
  const NodeId id = value.node;
  const Format own = format(id);
  if (const std::optional<BigInt> code = constant_of({id})) {
    const BigInt size = detail::power_of_two(width);
    const BigInt field = (detail::shift_down(*code, low) % size + size) % size;
    return constant(is_signed && 2 * field >= size ? field - size : field);
  }
  if (low + width > own.width) {
    if (!own.is_signed) return low >= own.width ? kZero : bits({id}, low, own.width - low, false);
    // Only the bits that differ need registers, so the copies of the sign are made last.
    const int first = std::min(low, own.width - 1);
    const Value top = bits({id}, first, own.width - first, true);
    if (is_signed || is_zero(top)) return top;
    return {slice(top.node, -top.shift, {width, own.fraction - low, false})};
  }
  if (low == 0 && width == own.width && is_signed == own.is_signed) return {id};
  if (nodes[id].is_wiring() && facts[id].forced_registers == 0) {
    const std::vector<Operand> operands = nodes[id].operands;
    const int dropped = nodes[id].zero_bits;
    if (nodes[id].kind == NodeKind::Slice &&
        low + dropped + width <= format(operands[0].node).width + operands[0].shift)
      return bits(operands.front(), low + dropped, width, is_signed);
    if (nodes[id].kind == NodeKind::Concat) {
      std::vector<Value> parts;
      for (size_t i = 0; i < operands.size(); ++i) {
        const int first = std::max(operands[i].shift, low);
        const int end = i + 1 < operands.size() ? std::min(operands[i + 1].shift, low + width) : low + width;
        if (first < end)
          parts.push_back(shifted(bits(operands[i], first, end - first, is_signed && end == low + width), first - low));
      }
      return concat(std::move(parts));
    }
  }
  return {slice(id, low, {width, own.fraction - low, is_signed})};
}

Value Draft::concat(std::vector<Value> parts) {
  parts.erase(std::remove_if(parts.begin(), parts.end(), is_zero), parts.end());
  if (parts.size() < 2) return parts.empty() ? kZero : parts.front();
  const int shift = parts.front().shift;
  CodeRange all{0, 0};
  for (Value& part : parts) all += range(part = shifted(part, -shift));
  const Format top = format(parts.back().node);
  Node node;
  node.kind = NodeKind::Concat;
  node.exact = node.format = {parts.back().shift + top.width, format(parts.front().node).fraction, top.is_signed};
  node.operands = std::move(parts);
  return {add(std::move(node), std::move(all)), false, shift};
}

NodeId Draft::as_node(const Value& value, const Format& wanted) {
  if (is_zero(value)) {
    Node node;
    node.kind = NodeKind::Constant;
    node.code = 0;
    node.exact = node.format = wanted;
    return add(std::move(node), {0, 0});
  }
  return value.shift == 0 && format(value.node) == wanted ? value.node : slice(value.node, -value.shift, wanted);
}

Value Draft::delayed(const Value& value, int beats) {
  if (beats == 0 || is_zero(value) || nodes[value.node].is_static) return value;
  if (nodes[value.node].kind == NodeKind::Concat) {
    // Each piece of a sum waits on its own level, so that the carries stay skewed.
    std::vector<Value> parts = nodes[value.node].operands;
    for (Value& part : parts) part = delayed(part, beats);
    const Value whole = concat(std::move(parts));
    facts[whole.node].range = facts[value.node].range;
    return shifted(whole, value.shift, value.negated);
  }
  std::vector<NodeId>& line = delay_lines_.try_emplace(value.node, 1, value.node).first->second;
  while (line.size() <= static_cast<size_t>(beats)) {
    Node node;
    node.kind = NodeKind::Delay;
    node.stage = nodes[value.node].stage;
    node.name = nodes[value.node].name + "_z" + std::to_string(line.size());
    node.operands = {{line.back()}};
    node.exact = node.format = format(value.node);
    line.push_back(add(std::move(node), facts[value.node].range));
  }
  return {line[beats], value.negated, value.shift};
}

void Draft::force_registers(const Value& value, int count) {
  if (is_zero(value) || nodes[value.node].is_static) return;
  facts[value.node].forced_registers = std::max(facts[value.node].forced_registers, count);
}

}  // namespace minfilt::implement
