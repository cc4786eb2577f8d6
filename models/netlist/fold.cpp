#include "models/netlist/fold.h"

namespace minfilt::detail {

std::vector<Fold::Word> port_layout(const Netlist& netlist) {
  if (const auto& fold = netlist.hardware().fold; fold && !netlist.design.baked_weights) return fold->words;
  std::vector<Fold::Word> words;
  for (const Node& node : netlist.nodes) {
    if (node.kind == NodeKind::Coefficient) words.push_back({static_cast<int>(words.size())});
  }
  return words;
}

std::vector<Int128> port_words(const Netlist& netlist, const std::vector<Int128>& coefficients) {
  std::vector<Int128> words;
  for (const auto& [coefficient, shift] : port_layout(netlist))
    words.push_back(coefficient ? coefficients[*coefficient] * (Int128{1} << shift) : 0);
  return words;
}

}  // namespace minfilt::detail
