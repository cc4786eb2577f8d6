#include <algorithm>

#include "models/implement/operators.h"
#include "models/numeric/bits.h"

namespace minfilt::implement {
namespace {

/// Four ways and their two bits of index fill a LUT of six inputs.
constexpr int kBitsOfAChoice = 2;

Value one_of(Draft& draft, const Value& index, std::vector<Value> ways) {
  if (ways.size() == 1) return ways.front();
  int shift = kMaxWireBits;
  for (const Value& way : ways) shift = is_zero(way) ? shift : std::min(shift, way.shift);
  if (shift == kMaxWireBits) return kZero;
  Node node;
  node.kind = NodeKind::Choice;
  node.operands = {{draft.as_node(index, {detail::bit_length(ways.size() - 1), 0, false})}};
  CodeRange range{0, 0};
  int fraction = 0;
  for (Value& way : ways) {
    way = shifted(way, -shift);
    range = range.with(draft.range(way));
    if (!is_zero(way)) fraction = draft.format(way.node).fraction + way.shift;
    node.operands.push_back(is_zero(way) ? Value{draft.as_node(kZero, {1, 0, false})} : way);
  }
  node.exact = node.format = range.narrowest_format(fraction);
  return {draft.add(std::move(node), std::move(range)), false, shift};
}

}  // namespace

Value chosen(Draft& draft, const Value& index, std::vector<Value> ways) {
  for (int low = 0; ways.size() > 1; low += kBitsOfAChoice) {
    std::vector<Value> fewer;
    for (auto first = ways.begin(); first != ways.end();) {
      const auto end = first + std::min<ptrdiff_t>(1 << kBitsOfAChoice, ways.end() - first);
      const int bits = detail::bit_length(end - first - 1);
      fewer.push_back(one_of(draft, bits > 0 ? draft.bits(index, low, bits, false) : kZero, {first, end}));
      first = end;
    }
    ways = std::move(fewer);
  }
  return ways.front();
}

Value looked_up(Draft& draft, const Node& lookup, const Value& index) {
  const std::vector<Int128>& entries = *lookup.table;
  const auto [lowest, highest] = std::minmax_element(entries.begin(), entries.end());
  if (*lowest == *highest) return draft.constant(*lowest);
  const int width = lookup.format.width;
  const int index_bits = detail::bit_length(entries.size() - 1);
  // Many tables only count.
  for (int low = 0; low + width <= index_bits; ++low) {
    size_t step = 0;
    while (step < entries.size() && entries[step] == static_cast<Int128>(step >> low & ((size_t{1} << width) - 1)))
      ++step;
    if (step == entries.size()) return draft.bits(index, low, width, false);
  }
  Node node = lookup;
  node.name.clear();
  node.operands = {{draft.as_node(draft.bits(index, 0, index_bits, false), {index_bits, 0, false})}};
  return {draft.add(std::move(node), {*lowest, *highest})};
}

}  // namespace minfilt::implement
