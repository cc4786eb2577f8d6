#include "models/implement/shift_add.h"

#include <algorithm>
#include <map>

namespace minfilt::implement {
namespace {

/// A sum that is still to be built, with the gain of each signal in it. Paths that meet again may cancel, which the
/// terms' own ranges would miss. All shifts and gains are too large by the same offset.
struct Inflow {
  std::vector<Value> terms;
  std::map<NodeId, BigInt> gains;
};

/// Returns how far below its signals' last bit the transposed graph reaches, where a vertex drops low zeros.
int deepest_drop(const AdderGraph& graph) {
  std::vector<int> drops(graph.vertices.size());
  for (size_t i = drops.size(); i-- > 1;) {
    const AdderGraph::Vertex& vertex = graph.vertices[i];
    for (const AdderGraph::Term& term : vertex.terms)
      drops[term.vertex] = std::max(drops[term.vertex], drops[i] + vertex.dropped - term.shift);
  }
  return *std::max_element(drops.begin(), drops.end());
}

Value without_low_zeros(Draft& draft, const Value& value, int zeros, const CodeRange& known) {
  if (is_zero(value) || value.shift >= zeros) return shifted(value, -zeros);
  const CodeRange stated = value.negated ? known * BigInt(-1) : known;
  const Format format = stated.narrowest_format(0);
  const Value kept = draft.bits(shifted(value, 0, value.negated), zeros, format.width, format.is_signed);
  return shifted(narrowed(draft, kept, stated), 0, value.negated);
}

}  // namespace

AdderGraph ShiftAdd::graph_for(const std::vector<BigInt>& constants, std::vector<Parts>& parts) {
  std::vector<int64_t> odd;
  for (const BigInt& constant : constants) {
    Parts& own = parts.emplace_back();
    for (BigInt rest = abs(constant); rest != 0;) {
      const int shift = static_cast<int>(lsb(rest));
      const BigInt piece = (rest >> shift) % detail::power_of_two(kMostConstantBits);
      rest -= piece << shift;
      own.push_back({static_cast<int>(odd.size()), shift, constant < 0});
      odd.push_back(piece.convert_to<int64_t>());
    }
    resources_.constant_adders += std::max(static_cast<int>(own.size()) - 1, 0);
  }
  AdderGraph graph = find_adder_graph(odd, draft_.target.spare_depth);
  resources_.constant_adders += graph.adders();
  std::map<int64_t, int> vertices;
  for (int i = 0; i <= graph.adders(); ++i) vertices[graph.vertices[i].constant] = i;
  for (Parts& own : parts) {
    for (AdderGraph::Term& part : own) part.vertex = vertices.at(odd[part.vertex]);
  }
  return graph;
}

void ShiftAdd::count_bits(const Value& result) {
  if (!is_zero(result)) resources_.adder_bits += draft_.format(result.node).width;
}

std::vector<Value> ShiftAdd::multiples(NodeId signal, const std::vector<BigInt>& constants) {
  std::vector<Parts> parts;
  const AdderGraph graph = graph_for(constants, parts);
  const CodeRange range = draft_.range({signal});
  std::vector<Value> values{{signal}};
  const auto add = [&](const auto& terms, const BigInt& constant) {
    std::vector<Value> operands;
    operands.reserve(terms.size());
    for (const AdderGraph::Term& term : terms)
      operands.push_back(shifted(values[term.vertex], term.shift, term.negated));
    return operands.size() == 1 ? operands.front() : sum(draft_, operands, range * constant, style_);
  };
  for (auto vertex = graph.vertices.begin() + 1; vertex != graph.vertices.end(); ++vertex) {
    const BigInt constant = vertex->constant;
    values.push_back(
        without_low_zeros(draft_, add(vertex->terms, constant << vertex->dropped), vertex->dropped, range * constant));
    count_bits(values.back());
  }
  std::vector<Value> results;
  results.reserve(constants.size());
  for (size_t i = 0; i < constants.size(); ++i) results.push_back(add(parts[i], constants[i]));
  return results;
}

Value ShiftAdd::sum_of(const std::vector<Multiple>& multiples, const CodeRange& known) {
  std::vector<BigInt> constants;
  constants.reserve(multiples.size());
  for (const Multiple& each : multiples) constants.push_back(is_zero(each.signal) ? 0 : each.constant);
  std::vector<Parts> parts;
  const AdderGraph graph = graph_for(constants, parts);
  const int offset = deepest_drop(graph);
  std::vector<Inflow> inflows(graph.vertices.size());
  for (size_t i = 0; i < multiples.size(); ++i) {
    for (const AdderGraph::Term& part : parts[i]) {
      const Value term = shifted(multiples[i].signal, part.shift + offset, part.negated);
      inflows[part.vertex].terms.push_back(term);
      inflows[part.vertex].gains[term.node] += detail::power_of_two(term.shift) * (term.negated ? -1 : 1);
    }
  }
  for (size_t i = inflows.size(); i-- > 1;) {
    const Inflow inflow = std::move(inflows[i]);
    CodeRange range{0, 0};
    for (const auto& [signal, gain] : inflow.gains) range += draft_.range({signal}) * gain;
    const Value total = sum(draft_, inflow.terms, range, style_);
    count_bits(total);
    const AdderGraph::Vertex& vertex = graph.vertices[i];
    for (const AdderGraph::Term& term : vertex.terms) {
      inflows[term.vertex].terms.push_back(shifted(total, term.shift - vertex.dropped, term.negated));
      const BigInt factor = detail::power_of_two(term.shift) * (term.negated ? -1 : 1);
      for (const auto& [signal, gain] : inflow.gains)
        inflows[term.vertex].gains[signal] += gain * factor / detail::power_of_two(vertex.dropped);
    }
  }
  const Value total =
      sum(draft_, inflows.front().terms, known * detail::power_of_two(offset), {false, false, style_.registers_each});
  return without_low_zeros(draft_, total, offset, known);
}

}  // namespace minfilt::implement
