#include "models/netlist/evaluate.h"

#include "models/netlist/exact_result.h"
#include "models/netlist/passes.h"
#include "models/netlist/symmetry.h"
#include "models/numeric/error.h"

namespace minfilt::detail {
namespace {

void check_symmetry(const Mirror& mirror, Symmetry symmetry, const std::vector<int64_t>& codes) {
  const std::optional<int> tap = mirror.first_break(codes, symmetry);
  if (!tap) return;
  throw Error("the design is folded for " + to_string(symmetry) + " weights, but weight " + std::to_string(*tap) +
              " has the code " + std::to_string(codes[*tap]) + ", and its mirror image " +
              std::to_string(codes[mirror.image_of(*tap)]));
}

}  // namespace

void check_weights(const Design& design, const std::vector<int64_t>& codes) {
  if (codes.size() != static_cast<size_t>(design.weight_count())) {
    throw Error("the design has " + std::to_string(design.weight_count()) + " taps, but " +
                std::to_string(codes.size()) + " weights were given");
  }
  for (const int64_t code : codes) {
    if (code >= lowest_code(design.weight) && code <= highest_code(design.weight)) continue;
    throw Error("the weight code " + std::to_string(code) + " does not fit the weight format " +
                to_string(design.weight));
  }
  if (design.baked_weights && codes != *design.baked_weights)
    throw Error("the design has other weights baked in, and cannot take these");
  check_symmetry(mirror_of(design, false), design.symmetry, codes);
  check_symmetry(mirror_of(design, true), design.down().symmetry, codes);
}

Int128 evaluate_unbounded(const Netlist& netlist, const Node& node, const std::vector<Int128>& operands,
                          bool& overflowed) {
  const auto code = [&](size_t i) { return to_big(operands[i], netlist.nodes[node.operands[i].node].format); };
  return to_code(converted(node, exact_result(node, code), overflowed));
}

Int128 evaluate_unbounded(const Node& node, const std::vector<Format>& formats, const std::vector<Int128>& operands,
                          bool& overflowed) {
  const auto code = [&](size_t i) { return to_big(operands[i], formats[i]); };
  return to_code(converted(node, exact_result(node, code), overflowed));
}

Coefficients compute_coefficients(const Netlist& netlist, const std::vector<int64_t>& weight_codes) {
  check_weights(netlist.design, weight_codes);
  Coefficients coefficients;
  for (const Node& node : netlist.nodes) {
    if (node.kind != NodeKind::Coefficient) continue;
    const BigInt exact = exact_coefficient(netlist.design, node, [&](int tap) { return weight_codes[tap]; });
    bool overflowed = false;
    coefficients.codes.push_back(to_code(converted(node, exact, overflowed)));
    if (overflowed) ++coefficients.overflows;
  }
  return coefficients;
}

void bake_coefficients(Netlist& netlist) {
  const std::vector<Int128> codes = compute_coefficients(netlist, *netlist.design.baked_weights).codes;
  auto next = codes.begin();
  for (Node& node : netlist.nodes) {
    if (node.kind == NodeKind::Coefficient) node.code = *next++;
  }
}

std::vector<Int128> coefficients_by_node(const Netlist& netlist, const std::vector<int64_t>& weight_codes) {
  const std::vector<Int128> codes = compute_coefficients(netlist, weight_codes).codes;
  auto next = codes.begin();
  std::vector<Int128> by_node;
  by_node.reserve(netlist.nodes.size());
  for (const Node& node : netlist.nodes) by_node.push_back(node.kind == NodeKind::Coefficient ? *next++ : 0);
  return by_node;
}

}  // namespace minfilt::detail
