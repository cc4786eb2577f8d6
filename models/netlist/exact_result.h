#pragma once

#include <cstdint>
#include <functional>

#include "models/netlist/netlist.h"
#include "models/numeric/big.h"
#include "models/numeric/bits.h"

// These define what each kind of node computes, in unbounded integers. The engines must give the same.
namespace minfilt::detail {

/// Returns a node's code in Node::exact. `operand_code` gives each operand's code by its index.
BigInt exact_result(const Node& node, const std::function<BigInt(size_t)>& operand_code);

/// Counts a Lookup's entries, or a Choice's ways.
inline size_t entries_of(const Node& node) {
  return node.table ? node.table->size() : node.operands.size() - 1;
}

inline size_t entry_at(const Node& node, size_t index) {
  return std::min(index, entries_of(node) - 1);
}

/// Counts the low bits of a DivisionStep's result that hold the quotient.
inline int quotient_bits(const Node& step) {
  return step.exact.width - bit_length(step.divisor);
}

/// Returns a Coefficient's code in Node::exact. `weight_code` gives each weight's code by its tap.
BigInt exact_coefficient(const Design& design, const Node& node, const std::function<int64_t(int)>& weight_code);

/// Converts an exact code to Node::format.
BigInt converted(const Node& node, const BigInt& exact, bool& overflowed);

}  // namespace minfilt::detail
