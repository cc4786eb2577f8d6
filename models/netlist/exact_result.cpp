#include "models/netlist/exact_result.h"

#include "models/netlist/bound.h"
#include "models/numeric/quantizer.h"

namespace minfilt::detail {

BigInt exact_result(const Node& node, const std::function<BigInt(size_t)>& operand_code) {
  if (node.kind == NodeKind::Multiplier) return shift_down<BigInt>(operand_code(0) * operand_code(1), node.zero_bits);
  if (node.selects()) {
    const size_t entry = entry_at(node, operand_code(0).convert_to<size_t>());
    if (node.kind == NodeKind::Lookup) return to_big((*node.table)[entry], node.format);
    return operand_code(entry + 1) * power_of_two(node.operands[entry + 1].shift);
  }
  BigInt sum = 0;
  for (size_t i = 0; i < node.operands.size(); ++i) {
    const BigInt term = operand_code(i) * power_of_two(node.operands[i].shift);
    sum += node.operands[i].negated ? -term : term;
  }
  if (node.kind == NodeKind::DivisionStep)
    return sum % node.divisor * power_of_two(quotient_bits(node)) + sum / node.divisor;
  return node.kind == NodeKind::Divider ? divide_down(sum, node.divisor) : shift_down(sum, node.zero_bits);
}

BigInt exact_coefficient(const Design& design, const Node& node, const std::function<int64_t(int)>& weight_code) {
  BigInt sum = 0;
  for (const WeightTerm& term : node.weights) sum += BigInt(term.factor) * weight_code(term.tap);
  sum = shift_down(sum, node.zero_bits);
  if (node.divisor == 1) return sum;
  const int fraction = design.weight.fraction + node.weight_halvings - node.zero_bits;
  return quotient_to_round(sum, node.divisor, node.exact.fraction - fraction);
}

BigInt converted(const Node& node, const BigInt& exact, bool& overflowed) {
  overflowed = false;
  if (!node.converts) return exact;
  return Quantizer<BigInt>(node.exact.fraction, node.format, node.modes())(exact, overflowed);
}

}  // namespace minfilt::detail
