#include "models/netlist/worst_case.h"

#include <algorithm>
#include <map>

#include "models/netlist/exact_result.h"
#include "models/netlist/extremes.h"

namespace minfilt::detail {
namespace {

/// A node that computes, and the places by which its samples have moved on since. Registers do not count.
using Origin = std::pair<NodeId, int>;

std::vector<Origin> find_origins(const Netlist& netlist) {
  const int advance = netlist.design.across().advance();
  std::vector<Origin> origins;
  for (const Node& node : netlist.nodes) {
    const bool only_holds = node.kind == NodeKind::Register || node.kind == NodeKind::Delay;
    origins.push_back(only_holds ? origins[node.operands.front().node]
                                 : Origin{static_cast<NodeId>(origins.size()), 0});
    if (node.kind == NodeKind::Delay) origins.back().second += advance;
  }
  return origins;
}

/// Evaluates what a node depends on, for one window and one set of weights. Codes that are not given are 0.
class Evaluation {
 public:
  Evaluation(const Netlist& netlist, const std::vector<Origin>& origins, const Assignment& samples,
             const Assignment& weights)
      : netlist_(netlist), origins_(origins), samples_(samples), weights_(weights) {}

  // NOLINTNEXTLINE(misc-no-recursion): as deep as the adder stages.
  BigInt exact(NodeId id, int places) {
    const Node& node = netlist_.nodes[id];
    if (node.kind == NodeKind::Sample) return code_in(samples_, node.position - places);
    if (node.kind == NodeKind::Coefficient) {
      return exact_coefficient(netlist_.design, node, [this](int tap) { return code_in(weights_, tap); });
    }
    return exact_result(node, [&](size_t i) { return wire(node.operands[i].node, places); });
  }

 private:
  static int64_t code_in(const Assignment& codes, int variable) {
    const auto found = codes.find(variable);
    return found == codes.end() ? 0 : found->second;
  }

  BigInt wire(NodeId id, int places) {
    const Origin origin{origins_[id].first, origins_[id].second + places};
    if (const auto found = known_.find(origin); found != known_.end()) return found->second;
    bool overflowed = false;
    return known_[origin] = converted(netlist_.nodes[origin.first], exact(origin.first, origin.second), overflowed);
  }

  const Netlist& netlist_;
  const std::vector<Origin>& origins_;
  const Assignment& samples_;
  const Assignment& weights_;
  std::map<Origin, BigInt> known_;
};

class Search {
 public:
  Search(const Netlist& netlist, const std::vector<int64_t>& weight_codes)
      : netlist_(netlist),
        origins_(find_origins(netlist)),
        samples_(CodeRange::of(netlist.design.input)),
        weights_(CodeRange::of(netlist.design.weight)) {
    for (size_t tap = 0; tap < weight_codes.size(); ++tap) given_weights_[static_cast<int>(tap)] = weight_codes[tap];
  }

  WorstCase run() {
    WorstCase result;
    for (const Node& node : netlist_.nodes) {
      const auto id = static_cast<NodeId>(ideals_.size());
      const bool computes = origins_[id].first == id;
      ideals_.push_back(computes ? ideal_of(node) : Polynomial{});
      if (computes && node.stage != Stage::Input && node.stage != Stage::Output && node.kind != NodeKind::Quantizer) {
        result.wires.push_back(drive(id));
      }
    }
    windows_.resize(std::max<size_t>(windows_.size(), 1));
    for (const Assignment& window : windows_) {
      std::vector<int64_t>& codes = result.windows.emplace_back(netlist_.window_length * netlist_.design.down().span());
      for (const auto& [position, code] : window) codes[position] = code;
    }
    return result;
  }

 private:
  Polynomial ideal_of(const Node& node) const {
    if (node.kind == NodeKind::Sample) return Polynomial::sample(node.position, 0);
    std::vector<Polynomial> parts;
    parts.reserve(node.weights.size());
    for (const WeightTerm& term : node.weights) parts.push_back(Polynomial::weight(term.tap, node.weight_halvings));
    for (const Operand& operand : node.operands) {
      const auto& [source, places] = origins_[operand.node];
      parts.push_back(ideals_[source].earlier_by(places));
    }
    if (node.kind == NodeKind::Multiplier) return parts[0] * parts[1];
    std::vector<Polynomial::Summand> summands;
    summands.reserve(node.weights.size());
    for (const WeightTerm& term : node.weights) summands.push_back({&parts[summands.size()], term.factor});
    for (const Operand& operand : node.operands) {
      summands.push_back({&parts[summands.size()], operand.negated ? -1 : 1, operand.exponent});
    }
    return Polynomial::sum(summands).over(node.divisor);
  }

  DrivenWire drive(NodeId id) {
    const Polynomial& ideal = ideals_[id];
    CodeRange reached{0, 0};
    const auto try_weights = [&](const Assignment& weights, bool greatest) {
      Assignment window = extreme_samples(ideal, samples_, weights, greatest);
      const BigInt code = Evaluation(netlist_, origins_, window, weights).exact(id, 0);
      reached = {std::min(reached.low, code), std::max(reached.high, code)};
      return window;
    };
    DrivenWire wire{id};
    for (const bool greatest : {true, false}) pack(try_weights(given_weights_, greatest));
    wire.bits_with_given_weights = reached.narrowest_format(0).width;
    for (const bool greatest : {true, false})
      try_weights(extreme_weights(ideal, samples_, weights_, greatest), greatest);
    wire.bits_with_any_weights = reached.narrowest_format(0).width;
    const CodeRange derived = CodeRange::of(netlist_.nodes[id].exact);
    wire.held = reached.low >= derived.low && reached.high <= derived.high;
    return wire;
  }

  /// Most wires depend on few samples, so one window can serve many.
  void pack(Assignment samples) {
    if (samples.empty()) return;
    const auto has_room = [&samples](const Assignment& window) {
      return std::all_of(samples.begin(), samples.end(), [&window](const auto& sample) {
        const auto taken = window.find(sample.first);
        return taken == window.end() || taken->second == sample.second;
      });
    };
    const auto found = std::find_if(windows_.begin(), windows_.end(), has_room);
    (found == windows_.end() ? windows_.emplace_back() : *found).merge(samples);
  }

  const Netlist& netlist_;
  std::vector<Origin> origins_;
  CodeRange samples_;
  CodeRange weights_;
  Assignment given_weights_;
  std::vector<Polynomial> ideals_;  ///< Each node's unrounded value.
  std::vector<Assignment> windows_;
};

}  // namespace

WorstCase find_worst_case(const Netlist& netlist, const std::vector<int64_t>& weight_codes) {
  return Search(netlist, weight_codes).run();
}

}  // namespace minfilt::detail
