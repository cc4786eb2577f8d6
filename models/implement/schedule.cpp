#include <algorithm>
#include <cmath>
#include <map>

#include "models/implement/levels.h"
#include "models/implement/operators.h"
#include "models/implement/passes.h"
#include "models/netlist/fold.h"
#include "models/netlist/passes.h"

namespace minfilt::implement {
namespace {

/// The flags that the controller carries through each level.
constexpr int kFlagsOfALevel = 2;

class Scheduler {
 public:
  Scheduler(Draft& draft, Netlist& netlist, const std::function<int(Stage)>& copies)
      : draft_(draft),
        nodes_(draft.nodes),
        netlist_(netlist),
        copies_(copies),
        dsp_(draft.target.device.dsp),
        timing_(draft.target.timing()) {}

  void run() && {
    find_readers();
    if (draft_.target.implementation.multipliers == Multipliers::ShiftAdd) find_inverters();
    add_variables();
    for (NodeId id = 0; id < count(); ++id) {
      if (is_scheduled(id)) add_registers(id);
    }
    if (draft_.target.budget > 0) add_timing();
    const std::vector<int> levels = problem_.solve(last_);
    netlist_.depth = levels[last_];
    std::vector<NodeId> places(count());
    for (NodeId id = 0; id < count(); ++id) {
      if (!is_live_[id]) continue;
      places[id] = static_cast<NodeId>(netlist_.nodes.size());
      Node& node = netlist_.nodes.emplace_back(std::move(nodes_[id]));
      node.level = node.is_static ? 0 : levels[variables_[id]];
      for (Operand& operand : node.operands) operand.node = places[operand.node];
    }
    for (Node& node : netlist_.nodes) node.fed_back = places[node.fed_back];
    for (NodeId& output : netlist_.outputs) output = places[output];
    detail::insert_registers(netlist_);
    detail::verify(netlist_);
  }

 private:
  NodeId count() const { return static_cast<NodeId>(nodes_.size()); }
  bool is_scheduled(NodeId id) const { return is_live_[id] && !nodes_[id].is_static; }
  bool is_hard(NodeId id) const { return draft_.facts[id].is_in_a_block && nodes_[id].kind == NodeKind::Multiplier; }

  /// An operator whose overflows count stays, even if its result is multiplied by 0.
  void find_readers() {
    is_live_.resize(count());
    readers_.resize(count());
    for (const NodeId output : netlist_.outputs) is_live_[output] = true;
    for (NodeId id = count(); id-- > 0;) {
      const Node& node = nodes_[id];
      if ((node.kind == NodeKind::Sample && netlist_.channels) || node.is_stored() || node.may_overflow ||
          node.accumulates)
        is_live_[id] = true;
      if (!is_live_[id]) continue;
      for (const Operand& operand : node.operands) {
        is_live_[operand.node] = true;
        readers_[operand.node].push_back(id);
      }
    }
    if (!netlist_.channels) detail::mark_passed_places(netlist_, nodes_, is_live_);
  }

  /// An adder's fitted delay holds the inverters of ordinary designs, but an adder graph has many more.
  void find_inverters() {
    for (Node& node : nodes_) {
      node.is_inverted = node.kind == NodeKind::Adder && node.operands.size() == 2 &&
                         (node.operands[0].negated || node.operands[1].negated);
    }
  }

  /// Returns whether the block's adder behind a multiplier is idle, and so only delays the product.
  bool has_idle_adder(NodeId id) const {
    return is_hard(id) && (readers_[id].size() != 1 || !draft_.facts[readers_[id].front()].is_in_a_block);
  }

  /// A block with two registers behind its multiplier has the second behind its adder.
  bool has_two_stages(NodeId id) const { return has_idle_adder(id) && dsp_.absorbs && dsp_.output_registers > 1; }

  void add_variables() {
    variables_.resize(count());
    exits_.resize(count());
    const int window = problem_.add_variable(true);
    // A layer reads one word for all its coefficients, and one for all its biases.
    std::map<NodeKind, int> words;
    for (NodeId id = 0; id < count(); ++id) {
      const Node& node = nodes_[id];
      if (!is_scheduled(id)) continue;
      // A folded layer's word of coefficients stands still for a whole tile, as its window does.
      const bool is_held = netlist_.fold && netlist_.channels && node.kind == NodeKind::Coefficient;
      if (node.kind == NodeKind::Sample || node.kind == NodeKind::Step || is_held) {
        variables_[id] = window;
      } else if (node.is_stored() || node.kind == NodeKind::Recall) {
        if (words.count(node.kind) == 0) words[node.kind] = problem_.add_variable();
        variables_[id] = words[node.kind];
      } else {
        const bool reads_back = !node.operands.empty() && nodes_[node.operands.back().node].kind == NodeKind::Feedback;
        variables_[id] = reads_back ? variables_[node.operands.back().node] : problem_.add_variable();
      }
      exits_[id] = has_two_stages(id) ? problem_.add_variable() : variables_[id];
    }
    last_ = problem_.add_variable();
    problem_.charge(last_, window, kFlagsOfALevel);
    for (const auto& [kind, word] : words) {
      if (netlist_.fold) problem_.require(word, window, kind == NodeKind::Recall ? Fold::kRecallLevel : 1);
      if (kind == NodeKind::Recall) problem_.require(window, word, -Fold::kRecallLevel);
    }
    // The last step of a folded tile leaves through a register, even if the outputs are constant.
    if (netlist_.fold) problem_.require(last_, window, 1);
    is_output_.resize(count());
    for (const NodeId output : netlist_.outputs) is_output_[output] = true;
  }

  /// Counts the registers behind a node that DSP blocks have anyway.
  int free_registers(NodeId id) const {
    if (!dsp_.absorbs) return 0;
    if (draft_.facts[id].is_in_a_block)
      return std::min(dsp_.output_registers, 1) -
             (is_hard(id) && !has_idle_adder(id) && dsp_.output_registers < 2 ? 1 : 0);
    const auto is_a_block = [this](NodeId reader) { return is_hard(reader); };
    return !readers_[id].empty() && std::all_of(readers_[id].begin(), readers_[id].end(), is_a_block)
               ? std::min(dsp_.input_registers, 1)
               : 0;
  }

  /// A delay line is a register too, so it may take the place of the last forced one behind an adder.
  int forced_registers(NodeId id, std::optional<NodeId> reader) const {
    const int forced = draft_.facts[id].forced_registers;
    const bool has_its_own = reader && nodes_[*reader].kind == NodeKind::Delay && nodes_[id].stage == Stage::Sum;
    return has_its_own ? 0 : forced;
  }

  void add_registers(NodeId id) {
    const int64_t bits = int64_t{copies_(nodes_[id].stage)} * nodes_[id].format.width;
    const int exit = exits_[id];
    if (exit != variables_[id]) {
      problem_.require(exit, variables_[id], 0);
      problem_.require(variables_[id], exit, -1);
    }
    // All readers share one chain of registers, which ends at this variable.
    const bool has_one_reader = readers_[id].size() == 1 && !is_output_[id] && free_registers(id) == 0;
    const int end = has_one_reader ? variables_[readers_[id].front()] : problem_.add_variable();
    if (!has_one_reader) problem_.require(end, exit, 0);
    if (!has_one_reader) problem_.require(last_, end, 0);
    problem_.charge(end, exit, bits);
    const auto add_reader = [&](int reader, int forced) {
      problem_.require(reader, exit, 0);
      if (forced > 0) problem_.require(reader, variables_[id], forced);
      problem_.require(end, reader, -free_registers(id));
    };
    for (const NodeId reader : readers_[id]) add_reader(variables_[reader], forced_registers(id, reader));
    if (is_output_[id]) add_reader(last_, forced_registers(id, std::nullopt));
    // No register may part the multipliers of a dot product from their adder.
    if (nodes_[id].is_dot_product) {
      for (const Operand& operand : nodes_[id].operands) problem_.require(variables_[operand.node], variables_[id], 0);
    }
  }

  /// Returns the pins that a bit of the node drives, with the wiring behind it.
  double load_of(NodeId id) const {
    double load = 0;
    for (const NodeId reader : readers_[id]) {
      const Node& node = nodes_[reader];
      const double copies = static_cast<double>(copies_(node.stage)) / copies_(nodes_[id].stage);
      double pins = 1;
      if (node.is_wiring()) pins = loads_[reader] * std::min(1.0 * node.format.width / nodes_[id].format.width, 1.0);
      if (node.kind == NodeKind::Multiplier && !is_hard(reader))
        pins = nodes_[node.operands[node.operands[0].node == id ? 1 : 0].node].format.width;
      if (node.selects() && node.operands.front().node == id) pins = node.format.width;
      load += pins * copies;
    }
    return load;
  }

  cost::Hop hop_of(NodeId id) const {
    const Node& node = nodes_[id];
    cost::Hop hop;
    if (node.kind == NodeKind::Multiplier) {
      cost::DspTiling tiling;
      tiling.hard_pieces = is_hard(id) ? 1 : 0;
      hop.add_multiplier(factors_of(nodes_[node.operands[0].node].format, nodes_[node.operands[1].node].format), tiling,
                         0);
      if (has_idle_adder(id) && !has_two_stages(id)) hop.arcs[cost::Arc::DspAdder] += 1;
    } else if (node.kind == NodeKind::Adder && draft_.facts[id].is_in_a_block) {
      hop.add_cells(cost::Arc::DspAdder, 1);
      hop.needs_all = true;
    } else if (node.kind == NodeKind::Adder) {
      const int inputs = std::max(static_cast<int>(node.operands.size()), cost::only_subtracts(node) ? 2 : 1);
      hop.add_adder(inputs, node.exact.width + node.zero_bits - cost::lowest_carry(node));
      hop.arcs[cost::Arc::Inverter] += node.is_inverted ? 1 : 0;
    } else if (node.kind == NodeKind::Divider || node.kind == NodeKind::DivisionStep) {
      hop.add_divider(cost::division_steps(node), node.divisor);
    } else if (node.kind == NodeKind::Feedback) {
      hop.add_gates(1);
    } else if (node.selects()) {
      hop.add_selection(node, timing_);
    } else if (node.is_stored() || node.kind == NodeKind::Recall) {
      hop.arcs[cost::Arc::MemoryRead] += 1;
    }
    hop.add_conversion(node, timing_);
    if (node.is_wiring() || node.is_register()) return hop;
    // The operands' fan-out delays this node, whether a register or an operator drives them.
    hop.arcs[cost::Arc::FanOut] += std::log2(operand_load(id));
    return hop;
  }

  double operand_load(NodeId id) const {
    double load = 1;
    for (const Operand& operand : nodes_[id].operands) load = std::max(load, driven_[operand.node]);
    return load;
  }

  void add_timing() {
    loads_.resize(count());
    for (NodeId id = count(); id-- > 0;) loads_[id] = load_of(id);
    driven_ = loads_;
    hops_.resize(count());
    for (NodeId id = 0; id < count(); ++id) {
      for (const Operand& operand : nodes_[id].operands) {
        if (nodes_[id].is_wiring()) driven_[id] = std::max(driven_[id], driven_[operand.node]);
      }
      if (is_scheduled(id)) hops_[id] = {hop_of(id), timing_};
    }
    for (NodeId id = 0; id < count(); ++id) {
      if (is_scheduled(id) && hops_[id].alone() > 0) limit_paths_from(id, false);
      if (is_scheduled(id) && has_two_stages(id)) limit_paths_from(id, true);
    }
  }

  /// Requires a register on each path from this node, or from its block's idle adder, where it grows too long.
  void limit_paths_from(NodeId start, bool from_its_exit) {
    const double budget = draft_.target.budget;
    const int first = from_its_exit ? exits_[start] : variables_[start];
    const double loaded = operand_load(start) * timing_.delays[cost::Arc::Load];
    std::map<NodeId, cost::Arrival> reached{{start, {loaded, loaded}}};
    while (!reached.empty()) {
      const NodeId id = reached.begin()->first;
      cost::Arrival arrival = id == start && from_its_exit ? cost::Arrival{} : hops_[id].after(reached.begin()->second);
      reached.erase(reached.begin());
      if (id != start && arrival.high > budget && hops_[id].alone() > 0 && variables_[id] != first) {
        problem_.require(variables_[id], first, 1);
        continue;
      }
      if (has_two_stages(id)) {
        arrival.low = arrival.high += timing_.delays[cost::Arc::DspAdder];
        if (arrival.high > budget && exits_[id] != first) {
          problem_.require(exits_[id], first, 1);
          continue;
        }
      }
      for (const NodeId reader : readers_[id]) {
        if (nodes_[reader].kind == NodeKind::Delay || (forced_registers(id, reader) > 0 && !has_two_stages(id)))
          continue;
        if (nodes_[reader].is_dot_product && id == start) continue;
        cost::Arrival& known = reached[reader];
        known = {std::max(known.low, arrival.low), std::max(known.high, arrival.high)};
      }
    }
  }

  Draft& draft_;
  std::vector<Node>& nodes_;
  Netlist& netlist_;
  const std::function<int(Stage)>& copies_;
  const cost::Dsp& dsp_;
  cost::Timing timing_;
  std::vector<bool> is_live_, is_output_;
  std::vector<std::vector<NodeId>> readers_;
  std::vector<double> loads_;
  std::vector<double> driven_;  ///< The load on whatever drives each node, which for wiring is its source.
  std::vector<cost::TimedHop> hops_;
  LevelProblem problem_;
  std::vector<int> variables_;
  std::vector<int> exits_;  ///< The level at which each result leaves its DSP block's adder. For most it is its own.
  int last_ = 0;
};

}  // namespace

void place_registers(Draft& draft, Netlist& netlist, const std::function<int(Stage)>& copies) {
  Scheduler(draft, netlist, copies).run();
}

}  // namespace minfilt::implement
