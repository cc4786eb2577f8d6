#include "models/cost/live_bits.h"

#include <unordered_map>

#include "models/netlist/exact_result.h"

namespace minfilt::cost {
namespace {

BitRange span_of_constant(Int128 code, const Format& format) {
  if (code == 0) return {};
  const auto bits = static_cast<UInt128>(code);
  const bool is_negative = format.is_signed && code < 0;
  return {detail::bit_length(bits & (~bits + 1)) - 1,
          is_negative ? detail::bit_length(~bits) + 1 : detail::bit_length(bits), is_negative};
}

bool divides(const Node& node) {
  return node.kind == NodeKind::Divider || node.kind == NodeKind::DivisionStep;
}

/// A hash stands for a node. Two that collide, once in 2^64, would only spoil an estimate.
void mix(uint64_t& hash, std::initializer_list<int64_t> values) {
  for (const int64_t value : values) {
    hash = (hash ^ static_cast<uint64_t>(value)) * 0x9E3779B97F4A7C15 + 1;
    hash ^= hash >> 29;
  }
}

}  // namespace

ConversionLogic::ConversionLogic(const Node& node) : dropped(node.exact.fraction - node.format.fraction) {
  const Modes modes = node.modes();
  const bool truncates =
      modes.rounding == Rounding::Trn || (modes.rounding == Rounding::TrnZero && !node.exact.is_signed);
  has_carry = dropped > 0 && !truncates;
  reads_all = has_carry && modes.rounding != Rounding::Rnd;
  overflow = modes.overflow;
  limits = node.converts && node.may_overflow && overflow != Overflow::Wrap;
}

int lowest_carry(const Node& adder) {
  int lowest = kMaxWireBits;
  int second = kMaxWireBits;
  for (const Operand& operand : adder.operands) {
    second = std::min({second, std::max(lowest, operand.shift), operand.negated ? operand.shift : second});
    lowest = std::min(lowest, operand.shift);
  }
  return second;
}

int division_steps(const Node& divider) {
  return divider.kind == NodeKind::Divider ? divider.exact.width : detail::quotient_bits(divider);
}

LiveBits::LiveBits(const std::vector<Cell>& cells) : cells_(cells), nodes_(cells.size()) {
  merge_equal_nodes();
  mark_read_bits();
}

BitRange LiveBits::exact_span(const Cell& cell) const {
  const Node& node = cell.node;
  const int width = node.exact.width + node.zero_bits;
  BitRange span{width, width, node.exact.is_signed};
  if (node.kind == NodeKind::Multiplier) {
    const BitRange& data = of(cell.operands[0]).span;
    const BitRange& coefficient = of(cell.operands[1]).span;
    if (data.is_zero() || coefficient.is_zero()) return {};
    span.low = data.low + coefficient.low;
    span.high = std::min(width, data.high + coefficient.high);
  } else {
    for (const Operand& operand : cell.operands) {
      const BitRange& term = of(operand).span;
      if (!term.is_zero()) span.low = std::min(span.low, divides(node) ? 0 : term.low + operand.shift);
    }
    if (const Operand& only = cell.operands.front(); cell.operands.size() == 1 && !only.negated && !divides(node)) {
      span.high = std::min(width, of(only).span.high + only.shift);
      span.is_signed = span.high < width ? of(only).span.is_signed : span.is_signed;
    }
  }
  // A slice may lie wholly among the copies of a sign.
  if (node.kind == NodeKind::Slice && span.is_signed) span.high = std::max(span.high, node.zero_bits + 1);
  return {std::max(span.low - node.zero_bits, 0), span.high - node.zero_bits, span.is_signed};
}

BitRange LiveBits::span_of(const Cell& cell) const {
  const Node& node = cell.node;
  const BitRange whole{0, node.format.width, node.format.is_signed};
  if (cell.operands.empty() || node.selects()) return whole;
  if (node.kind == NodeKind::Register || node.kind == NodeKind::Delay) return of(cell.operands.front()).span;
  const BitRange exact = exact_span(cell);
  if (exact.is_zero()) return {};
  const ConversionLogic conversion(node);
  if (conversion.limits || conversion.has_carry) return whole;
  const int high = std::max(exact.high - conversion.dropped, exact.is_signed ? 1 : 0);
  return {std::max(exact.low - conversion.dropped, 0), std::min(high, whole.high),
          high < whole.high ? exact.is_signed : whole.is_signed};
}

void LiveBits::merge_equal_nodes() {
  std::unordered_map<uint64_t, CellId> known;
  known.reserve(nodes_.size());
  for (CellId id = 0; id < static_cast<CellId>(nodes_.size()); ++id) {
    const Cell& cell = cells_[id];
    const Node& node = cell.node;
    LiveNode& live = nodes_[id];
    live.original = id;
    live.constant = node.code;
    live.span = live.constant ? span_of_constant(*live.constant, node.format) : span_of(cell);
    if (cell.operands.empty() && !live.constant) continue;
    const Int128 constant = live.constant.value_or(0);
    uint64_t key = 0;
    mix(key, {static_cast<int>(node.kind), static_cast<int64_t>(constant), static_cast<int64_t>(constant >> 64)});
    if (!live.constant) {
      mix(key, {node.converts ? static_cast<int>(node.stage) : -1, node.format.width, cell.copies,
                node.exact.fraction - node.format.fraction + node.zero_bits, node.level});
    }
    if (node.table) mix(key, {id});
    for (const Operand& operand : cell.operands)
      mix(key, {nodes_[operand.node].original, operand.negated ? 1 : 0, operand.shift});
    live.original = known.try_emplace(key, id).first->second;
  }
}

void LiveBits::mark_read_bits() {
  const auto read = [this](CellId id, int bits) {
    LiveNode& source = nodes_[nodes_[id].original];
    source.read_bits = std::max(source.read_bits, std::min(bits, cells_[id].node.format.width));
    ++source.readers;
  };
  for (CellId id = 0; id < static_cast<CellId>(cells_.size()); ++id) {
    if (cells_[id].is_read_outside) read(id, kMaxWireBits);
  }
  for (size_t id = nodes_.size(); id-- > 0;) {
    const Cell& cell = cells_[id];
    const Node& node = cell.node;
    LiveNode& live = nodes_[id];
    if (!live.is_built()) continue;
    const ConversionLogic conversion(node);
    const bool reads_sign = conversion.limits || conversion.reads_all || divides(node);
    live.result_bits = node.zero_bits +
                       std::clamp(reads_sign ? kMaxWireBits : live.read_bits + conversion.dropped, 0, node.exact.width);
    for (const Operand& operand : cell.operands)
      read(operand.node, divides(node) || (node.selects() && &operand == cell.operands.data())
                             ? kMaxWireBits
                             : live.result_bits - operand.shift);
  }
}

}  // namespace minfilt::cost
