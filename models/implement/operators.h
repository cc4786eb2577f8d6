#pragma once

#include "models/implement/draft.h"

// These build one operator from pieces that suit the target: each fits a DSP block or a clock cycle.
namespace minfilt::implement {

struct SumStyle {
  bool may_negate = false;  ///< The result may be a negated value.
  bool is_chain = false;    ///< The terms are added in order, with a register behind each addition.
  bool registers_each = false;
};

/// Adds the terms, whose sum is known to lie in `known`. Partial sums may wrap around, which does no harm.
Value sum(Draft& draft, std::vector<Value> terms, const CodeRange& known, SumStyle style = {});

/// Does the same where nothing is known beyond the terms' ranges.
Value sum(Draft& draft, std::vector<Value> terms, SumStyle style = {});

/// Gives the sum only modulo the size of the format.
Value sum_modulo(Draft& draft, const std::vector<Value>& terms, const Format& format, SumStyle style);

/// Returns a value that is not negated, and whose node has the narrowest format for the range that it is known to have.
Value narrowed(Draft& draft, const Value& value, const CodeRange& known);

/// Returns the factors' widths as synthesis sees them.
cost::Factors factors_of(const Format& data, const Format& coefficient);

/// Multiplies two values, which `readers` adders or conversions will read. The result may be negated.
Value product(Draft& draft, const Value& data, const Value& coefficient, int readers, bool registers_each);

/// Divides by an odd number and rounds down. The quotient lies in `known`.
Value quotient(Draft& draft, int64_t divisor, const Value& dividend, const CodeRange& known);

/// Brings a code in the node's exact format to its format. Its overflows count at `uses`.
Value converted(Draft& draft, const Node& node, const Value& exact, std::vector<Use> uses);

/// Returns the way that the index names, through a tree of multiplexers. No way is negated.
Value chosen(Draft& draft, const Value& index, std::vector<Value> ways);

/// Builds a Lookup. An index beyond its table may give anything.
Value looked_up(Draft& draft, const Node& lookup, const Value& index);

/// A multiplier, whose factors are built and not negated.
struct Multiplication {
  const Node* node = nullptr;
  Value data, coefficient;
  int readers = 0;
  std::optional<std::vector<int64_t>> sum = {};  ///< It is equal for products that only one adder adds, all alike.
  std::optional<Value> result = {};
};

/// Gives a result to each multiplication that can share a DSP block with others.
void pack(Draft& draft, std::vector<Multiplication>& multiplications, int registers);

}  // namespace minfilt::implement
