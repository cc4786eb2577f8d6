#pragma once

#include <map>
#include <string>
#include <vector>

#include "models/cost/arcs.h"
#include "models/netlist/netlist.h"
#include "models/numeric/big.h"

namespace minfilt::implement {

using detail::BigInt;
using detail::CodeRange;

/// A value is a node's code, shifted and perhaps negated. Neither costs anything until an adder reads it.
using Value = Operand;
constexpr Value kZero{-1};

inline bool is_zero(const Value& value) {
  return value.node < 0;
}
inline Value shifted(Value value, int shift, bool negated = false) {
  return is_zero(value) ? value : Value{value.node, value.negated != negated, value.shift + shift};
}

/// What the operators must suit.
struct Target {
  const cost::Device& device;
  Implementation implementation;
  bool uses_blocks = false;  ///< Multipliers go into DSP blocks.
  double budget = 0;         ///< The nanoseconds that logic may take between two registers, or 0 for no limit.
  std::optional<int> spare_depth = {};  ///< It limits the depth of adder graphs: see find_adder_graph().
  bool stores_samples = false;          ///< A folded filter keeps its window in memories.

  cost::Timing timing() const { return device.timing.value_or(cost::Timing{}); }
  bool allows(const cost::Hop& hop) const { return budget == 0 || cost::TimedHop(hop, timing()).alone() <= budget; }
};

/// A netlist of plain hardware that is being built, and has no pipeline yet. Equal nodes are made once.
class Draft {
 public:
  /// What is known of a node, besides the node itself.
  struct Facts {
    CodeRange range;
    int operators = 0;         ///< The most operators on one path to it.
    int forced_registers = 0;  ///< The registers that must follow it.
    int claims = 0;            ///< The readers that a product will have.
    bool is_in_a_block = false;
  };

  explicit Draft(const Target& wanted) : target(wanted) {}

  const Target& target;
  std::vector<Node> nodes;
  std::vector<Facts> facts;

  /// New nodes count in this node's stage, and are named after it.
  void work_on(const Node& node) { work_on(node.name, node.stage); }
  void work_on(std::string name, Stage stage);

  /// Gives the present name itself to a node that was made for it.
  void name(const Value& result);

  /// Adds a node whose exact format, format and operands are set.
  NodeId add(Node node, CodeRange range);
  NodeId add_source(Node node);

  /// Adds an operator that gives its result in the range's narrowest format, or modulo `limit` if that is narrower.
  NodeId add_operator(NodeKind kind, std::vector<Operand> operands, CodeRange range, std::optional<Format> limit = {});

  Format format(NodeId id) const { return nodes[id].format; }
  CodeRange range(const Value& value) const;
  CodeRange range_of_sum(const std::vector<Value>& terms) const;

  Value constant(const BigInt& value);
  std::optional<BigInt> constant_of(const Value& value) const;

  /// Returns bits of a value that is not negated. Zeros lie below it, and its sign above.
  Value bits(const Value& value, int low, int width, bool is_signed);

  /// Puts values side by side. None is negated, they rise, and only the last may be signed.
  Value concat(std::vector<Value> parts);

  /// Returns a node with the code of a value that is not negated, in the format.
  NodeId as_node(const Value& value, const Format& wanted);

  /// Returns the value as it was some beats ago.
  Value delayed(const Value& value, int beats);

  void force_registers(const Value& value, int count);

 private:
  NodeId slice(NodeId source, int low, const Format& wanted);

  std::string name_;
  Stage stage_ = Stage::Input;
  NodeId first_of_name_ = 0;
  std::map<std::string, int> suffixes_;
  std::map<std::vector<int64_t>, NodeId> known_;
  std::map<NodeId, std::vector<NodeId>> delay_lines_;  ///< Each line starts with its source.
};

}  // namespace minfilt::implement
