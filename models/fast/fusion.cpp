#include <algorithm>
#include <array>
#include <map>

#include "models/fast/value_graph.h"
#include "models/numeric/bits.h"

namespace minfilt::fast {
namespace {

using Kind = ValueGraph::Kind;
using Part = ValueGraph::Part;
using Value = ValueGraph::Value;

/// Puts the parts of each exact sum that has one reader into that reader.
class Flattening {
 public:
  explicit Flattening(ValueGraph& graph)
      : graph_(graph), readings_(graph.count_readings()), visited_(graph.values.size()) {
    for (const int output : graph.outputs) visit(output);
  }

 private:
  /// A long sum multiplies each term anyway, so it also takes a lone product that vectors could hold.
  bool may_join(const Value& source, const Value& reader) const {
    if (source.kind == reader.kind) return source.dropped == 0;
    return source.is_linear() && source.parts.size() == 1 && source.parts.front().is_exact;
  }

  void visit(int id) {
    if (visited_[id]) return;
    visited_[id] = true;
    Value& reader = graph_.values[id];
    for (const Part& part : reader.parts) visit(part.source);
    if (reader.kind != Kind::Sum && reader.kind != Kind::LongSum) return;
    std::vector<Part> parts;
    for (const Part& part : reader.parts) {
      const Value& source = graph_.values[part.source];
      const bool fits = reader.working_bits - (source.base() + part.exponent) <= graph_.lane_bits(reader.kind);
      if (part.is_product || !may_join(source, reader) || readings_[part.source] > 1 || !fits) {
        parts.push_back(part);
        continue;
      }
      for (Part inner : source.parts) {
        inner.delay += part.delay;
        inner.factor = static_cast<int64_t>(static_cast<uint64_t>(inner.factor) * static_cast<uint64_t>(part.factor));
        inner.exponent += part.exponent;
        parts.push_back(inner);
      }
    }
    reader.parts = std::move(parts);
  }

  ValueGraph& graph_;
  std::vector<int> readings_;
  std::vector<bool> visited_;
};

/// Sums that the same readers add alike become one sum, which is stored once in place of each.
class Gathering {
 public:
  Gathering(ValueGraph& graph, Kind kind) : graph_(graph), kind_(kind), replacements_(graph.values.size(), kKept) {
    const std::vector<int> readings = graph.count_readings();
    std::vector<Uses> uses(graph.values.size());
    for (size_t id = 0; id < uses.size(); ++id) {
      if (readings[id] == 0 || graph.values[id].kind != kind) continue;
      for (const Part& part : graph.values[id].parts) {
        if (part.is_product || part.delay != 0) continue;
        uses[part.source].push_back({static_cast<int>(id), static_cast<int>(part.factor), part.exponent});
      }
    }
    std::map<Uses, std::vector<Part>> groups;
    for (size_t id = 0; id < uses.size(); ++id) {
      if (graph.values[id].kind != kind || readings[id] < 2 || uses[id].size() != static_cast<size_t>(readings[id]))
        continue;
      const auto [reader, sign, exponent] = uses[id].front();
      for (std::array<int, 3>& use : uses[id]) use = {use[0], use[1] * sign, use[2] - exponent};
      groups[uses[id]].push_back({static_cast<int>(id), 0, sign, exponent});
    }
    for (const auto& [pattern, members] : groups) gather(pattern, members);
    for (Value& value : graph.values) remove_gathered(value.parts);
  }

 private:
  using Uses = std::vector<std::array<int, 3>>;  ///< Each use is a reader, a sign and an exponent.
  static constexpr int kKept = -1;

  void gather(const Uses& pattern, std::vector<Part> members) {
    if (members.size() < 2) return;
    int least = members.front().exponent;
    for (const Part& member : members) least = std::min(least, member.exponent);
    int bits = 0;
    for (Part& member : members) {
      member.exponent -= least;
      bits = std::max(bits, graph_.values[member.source].bits + member.exponent);
    }
    bits += detail::bit_length(members.size());  // The carries and a negation take these.
    if (bits > graph_.lane_bits(kind_)) return;

    const auto group = static_cast<int>(graph_.values.size());
    for (const Part& member : members) replacements_[member.source] = group;
    graph_.values.push_back({kind_, bits, bits, std::move(members)});
    replacements_.push_back(kKept);
    for (const auto& [reader, sign, exponent] : pattern)
      graph_.values[reader].parts.push_back({group, 0, sign, exponent + least});
  }

  void remove_gathered(std::vector<Part>& parts) const {
    const auto is_gathered = [&](const Part& part) {
      const int group = replacements_[part.source];
      return group != kKept && &parts != &graph_.values[group].parts;
    };
    parts.erase(std::remove_if(parts.begin(), parts.end(), is_gathered), parts.end());
  }

  ValueGraph& graph_;
  Kind kind_;
  std::vector<int> replacements_;  ///< The group that holds each value.
};

}  // namespace

void fuse(ValueGraph& graph) {
  const Flattening first(graph);
  const Gathering in_vectors(graph, Kind::Sum);
  const Gathering beyond_them(graph, Kind::LongSum);
  const Flattening second(graph);
}

}  // namespace minfilt::fast
