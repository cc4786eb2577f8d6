#include <algorithm>
#include <limits>
#include <map>
#include <set>

#include "models/algorithm/signed_digits.h"
#include "models/implement/passes.h"
#include "models/implement/sample_memories.h"
#include "models/netlist/linear_ranges.h"
#include "models/numeric/error.h"

// A folded netlist keeps the algorithm's products and roundings, and nothing of its exact adders. Each factor becomes a
// sum of samples, and each sum of products an accumulator. Multiplexers give them their terms, step by step.
namespace minfilt::implement {
namespace {

using detail::Rational;
using Terms = std::vector<Value>;
using WeightedSum = std::map<int, Rational>;

void append_digits(Terms& terms, int node, const Rational& factor) {
  for (const detail::SignedDigit& digit : detail::signed_digits(factor))
    terms.push_back({node, digit.negative, digit.exponent});
}

/// Returns how many more fraction bits a node rounds to than another of its stage.
int finer_by(const Node& node, const Node& other) {
  return node.converts ? node.format.fraction - other.format.fraction : 0;
}

class Folder {
 public:
  Folder(const Netlist& whole, const Target& target)
      : whole_(whole),
        nodes_(whole.nodes),
        target_(target),
        netlist_(whole),
        products_(products_of(whole)),
        steps_(whole.channels ? target.implementation.fold : steps_for(products_.size(), target.implementation.fold)),
        known_ranges_(whole.design.baked_weights ? detail::linear_ranges(whole) : std::vector<CodeRange>{}) {
    netlist_.nodes.clear();
    plan_.steps = steps_;
  }

  Netlist build() && {
    step_ = add(NodeKind::Step, Stage::Input, "fold_step", {}, {0, steps_ - 1}, 0);
    std::vector<std::vector<NodeId>> shares;
    for (size_t i = 0; i < products_.size(); ++i)
      (i % steps_ == 0 ? shares.emplace_back() : shares.back()).push_back(products_[i]);
    const std::vector<std::vector<Terms>> factors = add_samples(shares);
    for (NodeId id = 0; id < static_cast<NodeId>(nodes_.size()); ++id) {
      if (nodes_[id].kind != NodeKind::Coefficient) continue;
      numbers_.emplace(id, static_cast<int>(numbers_.size()));
      if (whole_.channels) kept(id);
    }
    for (size_t number = 0; number < shares.size(); ++number)
      add_multiplier(static_cast<int>(number), shares[number], factors[number]);
    for (NodeId& output : netlist_.outputs) output = kept(output);
    netlist_.fold = std::make_shared<const Fold>(std::move(plan_));
    return std::move(netlist_);
  }

 private:
  /// Where a product is computed. Its code is the multiplier's, times 2^exponent.
  struct Turn {
    NodeId multiplier;
    int step, exponent;
  };

  NodeId add(Node node, const CodeRange& range) {
    ranges_.push_back(range);
    netlist_.nodes.push_back(std::move(node));
    return static_cast<NodeId>(ranges_.size()) - 1;
  }

  NodeId add(NodeKind kind, Stage stage, std::string name, Terms operands, const CodeRange& range, int fraction) {
    constexpr int kWidestWire = 120;
    Node node;
    node.kind = kind;
    node.stage = stage;
    node.name = std::move(name);
    node.operands = std::move(operands);
    node.exact = node.format = range.narrowest_format(fraction);
    if (node.format.width <= kWidestWire) return add(std::move(node), range);
    throw Error("--fold: the shared wire " + node.name + " would need " + std::to_string(node.format.width) +
                " bits, and the limit is " + std::to_string(kWidestWire) + "; narrow the formats ahead of it");
  }

  NodeId zero(Stage stage) {
    const NodeId id = add(NodeKind::Constant, stage, "zero" + std::to_string(ranges_.size()), {}, {0, 0}, 0);
    netlist_.nodes[id].code = 0;
    return id;
  }

  NodeId add_lookup(const std::string& name, Stage stage, std::vector<Int128> entries, int fraction) {
    const auto [lowest, highest] = std::minmax_element(entries.begin(), entries.end());
    const NodeId id = add(NodeKind::Lookup, stage, name, {{step_}}, {*lowest, *highest}, fraction);
    netlist_.nodes[id].table = std::make_shared<const std::vector<Int128>>(std::move(entries));
    return id;
  }

  /// Returns a value that is each of these in its step. None is negated, and later steps do not matter.
  Value choose(const std::string& name, Stage stage, const Terms& by_step) {
    int shift = std::numeric_limits<int>::max();
    for (const Value& value : by_step) shift = is_zero(value) ? shift : std::min(shift, value.shift);
    std::map<std::pair<NodeId, int>, int> ways;
    std::vector<Int128> entries;
    Terms operands(1);
    CodeRange range{0, 0};
    int fraction = 0;
    for (const Value& value : by_step) {
      const auto [way, is_new] = ways.try_emplace({value.node, value.shift}, static_cast<int>(ways.size()));
      entries.push_back(way->second);
      if (!is_new) continue;
      operands.push_back(shifted(value, -shift));
      if (is_zero(value)) continue;
      range = range.with(ranges_[value.node] * detail::power_of_two(value.shift - shift));
      fraction = netlist_.nodes[value.node].format.fraction + value.shift - shift;
    }
    if (ways.size() == 1) return by_step.front();
    for (auto way = operands.begin() + 1; way != operands.end(); ++way)
      *way = is_zero(*way) ? Value{zero(stage)} : *way;
    // A layer's output channels share the pre-adders' stage, and so these tables.
    operands.front() = {add_lookup(name + "_way", Stage::Preadd, std::move(entries), 0)};
    return {add(NodeKind::Choice, stage, name, std::move(operands), range, fraction), false, shift};
  }

  /// Appends the inputs of an adder that adds these terms in each step.
  void add_inputs(Terms& inputs, const std::string& name, Stage stage, const std::vector<Terms>& by_step) {
    std::map<std::pair<bool, int>, Terms> slots;
    for (size_t step = 0; step < by_step.size(); ++step) {
      std::array<int, 2> counts{};
      for (const Value& term : by_step[step]) {
        Terms& slot =
            slots.try_emplace({term.negated, counts[term.negated ? 1 : 0]++}, by_step.size(), kZero).first->second;
        slot[step] = shifted(term, 0, term.negated);
      }
    }
    for (const auto& [key, slot] : slots)
      inputs.push_back(shifted(choose(name + "_in" + std::to_string(inputs.size()), stage, slot), 0, key.first));
  }

  const Node& origin_of(NodeId id) const {
    while (nodes_[id].kind == NodeKind::Delay) id = nodes_[id].operands.front().node;
    return nodes_[id];
  }

  /// Returns a pre-adder's exact result by the places of the window.
  const WeightedSum& samples_in(NodeId id) {
    const auto [known, is_new] = sums_.try_emplace(id);
    const Node& node = nodes_[id];
    if (!is_new) return known->second;
    if (node.kind == NodeKind::Sample) known->second[node.position] = 1;
    const int earlier = node.kind == NodeKind::Delay ? whole_.design.across().advance() : 0;
    for (const Operand& operand : node.operands) {
      for (const auto& [place, factor] : samples_in(operand.node))
        known->second[place - earlier] +=
            detail::scaled(operand.negated ? -factor : factor, operand.shift - node.zero_bits);
    }
    return known->second;
  }

  /// Adds the window or the memories. Returns the terms of each multiplier's data in each step.
  std::vector<std::vector<Terms>> add_samples(const std::vector<std::vector<NodeId>>& shares) {
    std::vector<std::vector<Terms>> factors;
    for (const std::vector<NodeId>& share : shares) {
      factors.emplace_back();
      for (const NodeId product : share) {
        Terms& terms = factors.back().emplace_back();
        for (const auto& [place, factor] : samples_in(nodes_[product].operands[0].node))
          append_digits(terms, place, factor);
      }
    }
    if (target_.stores_samples)
      plan_.memories = plan_sample_memories(whole_, steps_, target_.device.is_fpga(), factors);
    std::map<int, NodeId> places;
    for (std::vector<Terms>& by_step : factors) {
      for (Terms& terms : by_step) {
        for (Value& term : terms) term.node = add_place(places, term.node);
      }
    }
    return factors;
  }

  NodeId add_place(std::map<int, NodeId>& places, int position) {
    if (const auto known = places.find(position); known != places.end()) return known->second;
    const Design& design = whole_.design;
    const bool is_recalled = target_.stores_samples;
    const int length = is_recalled ? design.across().advance() : whole_.window_length;
    const std::string row =
        is_recalled || design.vertical || whole_.channels ? std::to_string(position / length) + "_" : "";
    const NodeId id = places[position] =
        add(is_recalled ? NodeKind::Recall : NodeKind::Sample, Stage::Input,
            "x" + row + std::to_string(position % length), {}, CodeRange::of(design.input), design.input.fraction);
    netlist_.nodes[id].position = position;
    netlist_.nodes[id].exact = netlist_.nodes[id].format = design.input;
    if (is_recalled || whole_.channels) return id;
    for (int younger = position + design.across().advance();
         younger / length == position / length && places.count(younger) == 0; younger += design.across().advance()) {
      Node passed = netlist_.nodes[id];
      passed.position = younger;
      passed.name = "x" + row + std::to_string(younger % length);
      places[younger] = add(std::move(passed), CodeRange::of(design.input));
    }
    return id;
  }

  /// Lets a shared node round as the whole netlist's node does, and count that one's overflows in its step.
  /// It takes the first step's binary point, so the other steps' values must be shifted to suit that.
  void round_like(NodeId id, NodeId original, int step) {
    Node& node = netlist_.nodes[id];
    const Node& own = nodes_[original];
    if (step == 0) {
      node.converts = true;
      node.target = origin_of(original).target;
      node.format = own.format;
    }
    ranges_[id] = CodeRange::of(node.format);
    node.may_overflow = node.may_overflow || own.may_overflow;
    if (own.may_overflow && counted_.insert(original).second)
      node.uses.push_back({0, own.first_lanes.empty() ? std::vector{own.first_lane} : own.first_lanes,
                           steps_ - 1 - step, own.uses.empty() ? 0 : own.uses.front().input});
  }

  NodeId add_data(const std::string& name, const std::vector<NodeId>& share, std::vector<Terms> by_step) {
    const auto origin = [&](size_t step) -> const Node& { return origin_of(nodes_[share[step]].operands[0].node); };
    const auto fraction_of = [&](size_t step) {
      return origin(step).exact.fraction - finer_by(origin(step), origin(0));
    };
    int fraction = fraction_of(0);
    for (size_t step = 0; step < share.size(); ++step) fraction = std::max(fraction, fraction_of(step));
    CodeRange range{0, 0};
    for (size_t step = 0; step < share.size(); ++step) {
      // Only a conversion needs one binary point. Otherwise the product is shifted, which keeps the multiplier narrow.
      const int shift = origin(step).converts ? fraction - fraction_of(step) : 0;
      for (Value& term : by_step[step]) term.shift += shift;
      range = range.with(CodeRange::of(origin(step).exact) * detail::power_of_two(shift));
    }
    Terms inputs;
    add_inputs(inputs, name, Stage::Preadd, by_step);
    const NodeId id = add(NodeKind::Adder, Stage::Preadd, name, std::move(inputs), range, fraction);
    for (size_t step = 0; step < share.size() && origin(step).converts; ++step)
      round_like(id, nodes_[share[step]].operands[0].node, static_cast<int>(step));
    return id;
  }

  CodeRange coefficient_range(NodeId product) const {
    const NodeId id = nodes_[product].operands[1].node;
    return nodes_[id].code ? known_ranges_[id] : CodeRange::of(nodes_[id].format);
  }

  NodeId add_coefficient(int number, const std::vector<NodeId>& share, const std::vector<int>& shifts, int fraction) {
    const std::string name = "c" + std::to_string(number) + "_shared";
    CodeRange range{0, 0};
    Terms options;
    std::vector<Int128> codes;
    for (size_t step = 0; step < share.size(); ++step) {
      const NodeId id = nodes_[share[step]].operands[1].node;
      const CodeRange own = coefficient_range(share[step]) * detail::power_of_two(shifts[step]);
      range = range.with(own);
      if (whole_.channels) options.push_back({kept(id), false, shifts[step]});
      codes.push_back(detail::to_code(own.low));
      if (!whole_.channels && !nodes_[id].code) plan_.words.push_back({numbers_.at(id), shifts[step]});
    }
    if (whole_.channels)
      return add(NodeKind::Adder, Stage::Coeff, name, {choose(name + "_in", Stage::Coeff, options)}, range, fraction);
    if (whole_.design.baked_weights) return add_lookup(name, Stage::Coeff, std::move(codes), fraction);
    plan_.words.resize(static_cast<size_t>(number + 1) * steps_);
    const NodeId id = add(NodeKind::Coefficient, Stage::Coeff, name, {}, range, fraction);
    netlist_.nodes[id].position = number;
    constexpr int kWidestWord = 63;
    if (netlist_.nodes[id].format.width <= kWidestWord) return id;
    throw Error("--fold: a coefficient memory holds words of up to " + std::to_string(kWidestWord) +
                " bits, and these have " + std::to_string(netlist_.nodes[id].format.width) +
                "; give a narrower --coeff-format, or --bake-weights");
  }

  void add_multiplier(int number, const std::vector<NodeId>& share, const std::vector<Terms>& factors) {
    const std::string name = "m" + std::to_string(number);
    const Node& first = nodes_[share.front()];
    const bool rounds = first.converts;
    const auto bits_of = [this](NodeId product) {
      return coefficient_range(product).narrowest_format(0).signed_width();
    };
    std::vector<int> fractions;
    int widest = 0;
    for (const NodeId product : share) {
      const std::vector<Operand>& operands = nodes_[product].operands;
      fractions.push_back(nodes_[operands[0].node].format.fraction + nodes_[operands[1].node].format.fraction -
                          finer_by(nodes_[product], first));
      widest = std::max(widest, bits_of(product));
    }
    // A narrow coefficient has room to align its product. A layer's exact products need that only within one sum.
    const int fraction = *std::max_element(fractions.begin(), fractions.end());
    std::vector<int> shifts(share.size());
    for (size_t step = 0; step < share.size() && (rounds || !whole_.channels); ++step)
      fractions[step] += shifts[step] = std::min(fraction - fractions[step], widest - bits_of(share[step]));

    const NodeId data = add_data(name + "_data", share, factors);
    const NodeId coefficient = add_coefficient(number, share, shifts, fraction - netlist_.nodes[data].format.fraction);
    NodeId result = add(NodeKind::Multiplier, Stage::Product, name, {{data}, {coefficient}},
                        ranges_[data] * ranges_[coefficient], fraction);
    if (rounds) {
      Terms aligned;
      CodeRange range{0, 0};
      for (size_t step = 0; step < share.size(); ++step) {
        const Node& own = nodes_[share[step]];
        aligned.push_back({result, false, fraction - fractions[step]});
        range = range.with(CodeRange::of(own.exact) *
                           detail::power_of_two(fraction - own.exact.fraction + finer_by(own, first)));
      }
      result = add(NodeKind::Adder, Stage::Product, name + "_rounded",
                   {choose(name + "_aligned", Stage::Product, aligned)}, range, fraction);
    }
    for (int step = 0; step < static_cast<int>(share.size()); ++step) {
      if (rounds) round_like(result, share[step], step);
      turns_[share[step]] = {result, step, rounds ? 0 : nodes_[share[step]].format.fraction - fractions[step]};
    }
  }

  /// Adds a wire's code to a sum of the products and of the nodes that stay. Exact post-adders dissolve in it.
  void expand(WeightedSum& sum, NodeId id, const Rational& factor) {
    const Node& node = nodes_[id];
    if (node.kind != NodeKind::Adder || node.stage != Stage::Sum || node.converts || node.accumulates ||
        whole_.channels) {
      sum[id] += factor;
      return;
    }
    for (const Operand& operand : node.operands)
      expand(sum, operand.node, detail::scaled(operand.negated ? -factor : factor, operand.shift - node.zero_bits));
  }

  NodeId add_accumulator(const std::string& name, Terms inputs, const CodeRange& range, int fraction) {
    if (steps_ > 1) {
      inputs.push_back({add(NodeKind::Feedback, Stage::Sum, name + "_held", {}, range, fraction)});
      netlist_.nodes.back().spans_steps = true;
    }
    const NodeId id = add(NodeKind::Adder, Stage::Sum, name, std::move(inputs), range, fraction);
    netlist_.nodes[id].accumulates = true;
    return id;
  }

  /// A post-adder's terms, of which those with a negative shift lie `below` its last bit.
  struct Addends {
    std::map<NodeId, std::vector<Terms>> products;  ///< By multiplier and step.
    CodeRange product_range{0, 0};
    Terms others;
    int below = 0;
  };

  Addends addends_of(const Node& node) {
    WeightedSum sum;
    for (const Operand& operand : node.operands)
      expand(sum, operand.node, detail::scaled(operand.negated ? -1 : 1, operand.shift));
    Addends addends;
    Terms terms;
    for (const auto& [id, factor] : sum) {
      const auto turn = turns_.find(id);
      if (!nodes_[id].is_product()) append_digits(terms, id, factor);
      if (turn != turns_.end()) append_digits(terms, id, detail::scaled(factor, turn->second.exponent));
    }
    for (const Value& term : terms) addends.below = std::max(addends.below, -term.shift);
    for (Value term : terms) {
      term.shift += addends.below;
      const auto turn = turns_.find(term.node);
      term.node = turn == turns_.end() ? kept(term.node) : turn->second.multiplier;
      if (turn == turns_.end()) {
        addends.others.push_back(term);
        continue;
      }
      addends.products.try_emplace(term.node, steps_).first->second[turn->second.step].push_back(term);
      addends.product_range += ranges_[term.node] * (detail::power_of_two(term.shift) * (term.negated ? -1 : 1));
    }
    return addends;
  }

  /// Builds an adder of the whole netlist, whose result is right in a tile's last step.
  NodeId add_sum(Node node, const CodeRange& exact) {
    Addends addends = addends_of(node);
    node.zero_bits += addends.below;
    Terms inputs;
    for (const auto& [multiplier, by_step] : addends.products) add_inputs(inputs, node.name, Stage::Sum, by_step);
    const bool reads_back =
        !addends.others.empty() && netlist_.nodes[addends.others.back().node].kind == NodeKind::Feedback;
    if (reads_back && !node.converts && node.zero_bits == 0) {
      inputs.push_back(addends.others.back());
      node.operands = std::move(inputs);
      return add(std::move(node), exact);
    }
    node.operands = std::move(addends.others);
    if (!inputs.empty()) {
      // The sums on the way may wrap around, if no other term follows.
      const CodeRange range = node.operands.empty()
                                  ? addends.product_range.within(exact * detail::power_of_two(node.zero_bits))
                                  : addends.product_range;
      const Value total{
          add_accumulator(node.name + "_total", std::move(inputs), range, node.exact.fraction + node.zero_bits)};
      Terms in_the_last_step(reads_back ? steps_ : 1, kZero);
      in_the_last_step.back() = total;
      node.operands.insert(node.operands.begin(), choose(node.name + "_whole", Stage::Sum, in_the_last_step));
    }
    if (node.operands.empty()) node.operands = {{zero(Stage::Sum)}};
    const CodeRange range = node.converts ? CodeRange::of(node.format) : exact;
    return add(std::move(node), range);
  }

  /// Returns the node that stands for one of the whole netlist's, from its products on.
  NodeId kept(NodeId id) {
    if (const auto known = kept_.find(id); known != kept_.end()) return known->second;
    Node node = nodes_[id];
    const CodeRange range = CodeRange::of(node.format);
    if (node.kind == NodeKind::Adder)
      return kept_[id] = add_sum(node, known_ranges_.empty() ? CodeRange::of(node.exact) : known_ranges_[id]);
    if (node.is_product()) {
      Node alone;
      alone.kind = NodeKind::Adder;
      alone.stage = Stage::Sum;
      alone.name = node.name;
      alone.operands = {{id}};
      alone.exact = alone.format = node.format;
      return kept_[id] = add_sum(std::move(alone), range);
    }
    for (Operand& operand : node.operands) operand.node = kept(operand.node);
    return kept_[id] = add(std::move(node), range);
  }

  const Netlist& whole_;
  const std::vector<Node>& nodes_;
  const Target& target_;
  Netlist netlist_;
  std::vector<NodeId> products_;
  int steps_;
  std::vector<CodeRange> known_ranges_;  ///< Of the whole netlist's nodes, if the weights are baked in.
  std::vector<CodeRange> ranges_;        ///< Of the new nodes.
  Fold plan_;
  NodeId step_ = 0;
  std::map<NodeId, WeightedSum> sums_;
  std::map<NodeId, int> numbers_;  ///< Of the coefficients.
  std::map<NodeId, Turn> turns_;
  std::map<NodeId, NodeId> kept_;
  std::set<NodeId> counted_;
};

}  // namespace

std::vector<NodeId> products_of(const Netlist& netlist) {
  const std::vector<Node>& nodes = netlist.nodes;
  std::vector<NodeId> products;
  for (NodeId id = 0; id < static_cast<NodeId>(nodes.size()); ++id) {
    const Node& node = nodes[id];
    if (netlist.channels && node.accumulates) {
      // A multiplier that stays with one accumulator needs no multiplexer behind it.
      for (const Operand& term : node.operands) {
        if (nodes[term.node].kind == NodeKind::Multiplier) products.push_back(term.node);
      }
    } else if (!netlist.channels && node.kind == NodeKind::Multiplier) {
      // The overflows of a factor count, even if it is multiplied by 0.
      if (nodes[node.operands[1].node].code != 0 || nodes[node.operands[0].node].may_overflow) products.push_back(id);
    }
  }
  return products;
}

int steps_for(size_t products, int fold) {
  const size_t multipliers = (products + fold - 1) / fold;
  return multipliers == 0 ? 1 : static_cast<int>((products + multipliers - 1) / multipliers);
}

Netlist folded(const Netlist& netlist, const Target& target) {
  return Folder(netlist, target).build();
}

}  // namespace minfilt::implement
