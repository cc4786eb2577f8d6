#include "models/netlist/evaluate.h"

#include "models/numeric/big.h"
#include "models/numeric/error.h"
#include "models/numeric/quantizer.h"

namespace minfilt::detail {
namespace {

Int128 finish(const Netlist& netlist, const Node& node, const BigInt& result, bool& overflowed) {
  const BigInt exact = shift_down(result, node.zero_bits);
  overflowed = false;
  if (!node.converts) return to_code(exact);
  return to_code(Quantizer<BigInt>(node.exact.fraction, node.format, netlist.modes(node.stage))(exact, overflowed));
}

void check_weights(const Design& design, const std::vector<int64_t>& codes) {
  if (codes.size() != static_cast<size_t>(design.taps)) {
    throw Error("the design has " + std::to_string(design.taps) + " taps, but " + std::to_string(codes.size()) +
                " weights were given");
  }
  for (const int64_t code : codes) {
    if (code >= lowest_code(design.weight) && code <= highest_code(design.weight)) continue;
    throw Error("the weight code " + std::to_string(code) + " does not fit the weight format " +
                to_string(design.weight));
  }
}

}  // namespace

Int128 evaluate_unbounded(const Netlist& netlist, const Node& node, const std::vector<Int128>& operands,
                          bool& overflowed) {
  const auto value = [&](size_t i) { return to_big(operands[i], netlist.nodes[node.operands[i].node].format); };
  if (node.kind == NodeKind::Multiplier) return finish(netlist, node, value(0) * value(1), overflowed);
  BigInt sum = 0;
  for (size_t i = 0; i < operands.size(); ++i) {
    const BigInt term = value(i) * power_of_two(node.operands[i].shift);
    sum += node.operands[i].negated ? -term : term;
  }
  return finish(netlist, node, sum, overflowed);
}

Coefficients compute_coefficients(const Netlist& netlist, const std::vector<int64_t>& weight_codes) {
  check_weights(netlist.design, weight_codes);
  Coefficients coefficients;
  for (const Node& node : netlist.nodes) {
    if (node.kind != NodeKind::Coefficient) continue;
    BigInt sum = 0;
    for (const WeightTerm& term : node.weights) sum += BigInt(term.factor) * weight_codes[term.tap];
    bool overflowed = false;
    coefficients.codes.push_back(finish(netlist, node, sum, overflowed));
    if (overflowed) ++coefficients.overflows;
  }
  return coefficients;
}

}  // namespace minfilt::detail
