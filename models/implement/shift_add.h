#pragma once

#include "models/implement/adder_graph.h"
#include "models/implement/operators.h"
#include "models/netlist/resources.h"

namespace minfilt::implement {

struct Multiple {
  Value signal;
  BigInt constant;
};

/// Multiplies by constants with shared shifts and adders, and counts those in `resources`.
class ShiftAdd {
 public:
  ShiftAdd(Draft& draft, bool registers_each, Resources& resources)
      : draft_(draft), style_{true, false, registers_each}, resources_(resources) {}

  /// Returns the signal times each constant, from one adder graph. A result may be negated.
  std::vector<Value> multiples(NodeId signal, const std::vector<BigInt>& constants);

  /// Returns the sum of the multiples, which lies in `known`. Their graph is transposed: it has the same adders, but
  /// signals enter where products would leave, so those with equal constants are added while they are narrow.
  Value sum_of(const std::vector<Multiple>& multiples, const CodeRange& known);

 private:
  /// A vertex's share in a constant.
  using Parts = std::vector<AdderGraph::Term>;

  AdderGraph graph_for(const std::vector<BigInt>& constants, std::vector<Parts>& parts);
  void count_bits(const Value& result);

  Draft& draft_;
  SumStyle style_;
  Resources& resources_;
};

}  // namespace minfilt::implement
