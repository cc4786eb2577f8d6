#include "models/netlist/linear_ranges.h"

#include <algorithm>
#include <map>

#include "models/numeric/quantizer.h"

namespace minfilt::detail {
namespace {

class LinearAnalysis {
 public:
  explicit LinearAnalysis(const Netlist& netlist)
      : netlist_(netlist), forms_(netlist.nodes.size()), free_ranges_(netlist.nodes.size()) {}

  std::vector<CodeRange> run() && {
    std::vector<int> readers = count_readers(netlist_);
    std::vector<CodeRange> ranges;
    for (NodeId id = 0; id < static_cast<NodeId>(netlist_.nodes.size()); ++id) {
      const Node& node = netlist_.nodes[id];
      ranges.push_back(node.code ? CodeRange{constant(id), constant(id)} : analyse(id));
      for (const Operand& operand : node.operands) {
        if (--readers[operand.node] == 0) forms_[operand.node].clear();
      }
    }
    return ranges;
  }

 private:
  static constexpr NodeId kWindow = -1;
  /// A variable is a place of the window, or a wire that rounds and the samples by which it is early.
  using LinearForm = std::map<std::pair<NodeId, int>, BigInt>;

  BigInt constant(NodeId id) const { return to_big(netlist_.nodes[id].code.value_or(0), netlist_.nodes[id].format); }

  LinearForm combined(const Node& node) const {
    if (node.kind == NodeKind::Sample) return {{{kWindow, node.position}, 1}};
    const int earlier = node.kind == NodeKind::Delay ? netlist_.design.across().advance() : 0;
    const BigInt coefficient = node.kind == NodeKind::Multiplier ? constant(node.operands.back().node) : 1;
    LinearForm form;
    for (const Operand& operand : node.operands) {
      const BigInt gain = power_of_two(operand.shift) * (operand.negated ? -coefficient : coefficient);
      for (const auto& [variable, factor] : forms_[operand.node])
        form[{variable.first, variable.second - earlier}] += factor * gain;
    }
    return form;
  }

  CodeRange analyse(NodeId id) {
    const Node& node = netlist_.nodes[id];
    LinearForm& form = forms_[id] = combined(node);
    const CodeRange samples = CodeRange::of(netlist_.design.input);
    const BigInt divisor = power_of_two(node.zero_bits) * node.divisor;
    CodeRange range{0, 0};
    bool is_linear = true;
    for (const auto& [variable, factor] : form) {
      range += (variable.first == kWindow ? samples : free_ranges_[variable.first]) * factor;
      is_linear = is_linear && factor % divisor == 0;
    }
    // Every range holds 0, so only its low end needs care to be rounded down.
    range = CodeRange{(range.low - divisor + 1) / divisor, range.high / divisor}.within(CodeRange::of(node.exact));

    const int dropped = node.exact.fraction - node.format.fraction;
    const bool overflows = node.converts && node.may_overflow;
    if (is_linear && dropped <= 0 && !overflows) {
      for (auto& [variable, factor] : form) factor = factor / divisor * power_of_two(-dropped);
      return range;
    }
    const CodeRange rounded = dropped <= 0
                                  ? range * power_of_two(-dropped)
                                  : CodeRange{shift_down(range.low, dropped), -shift_down(-range.high, dropped)};
    free_ranges_[id] = overflows ? CodeRange::of(node.format) : rounded.within(CodeRange::of(node.format));
    form = {{{id, 0}, 1}};
    return range;
  }

  const Netlist& netlist_;
  std::vector<LinearForm> forms_;
  std::vector<CodeRange> free_ranges_;
};

}  // namespace

std::vector<CodeRange> linear_ranges(const Netlist& netlist) {
  return LinearAnalysis(netlist).run();
}

}  // namespace minfilt::detail
