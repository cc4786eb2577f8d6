#include <algorithm>
#include <map>

#include "models/implement/operators.h"
#include "models/implement/passes.h"
#include "models/implement/shift_add.h"
#include "models/netlist/linear_ranges.h"
#include "models/numeric/error.h"

namespace minfilt::implement {
namespace {

class Lowering {
 public:
  Lowering(const Netlist& netlist, const std::vector<Moment>& moments, Draft& draft,
           const std::function<int(Stage)>& copies)
      : netlist_(netlist),
        nodes_(netlist.nodes),
        moments_(moments),
        draft_(draft),
        copies_(copies),
        form_(draft.target.implementation.form.value_or(Form::Tree)),
        pipeline_(netlist.design.pipeline),
        values_(nodes_.size(), kZero),
        uses_(nodes_.size()),
        readers_(nodes_.size()),
        ranges_(netlist.design.baked_weights && !netlist.fold ? detail::linear_ranges(netlist)
                                                              : std::vector<CodeRange>{}),
        counter_(netlist),
        shift_add_(draft, pipeline_ == Pipeline::Full, counter_.resources) {
    for (NodeId id = 0; id < count(); ++id) {
      for (const Operand& operand : nodes_[id].operands) readers_[operand.node].push_back(id);
      for (Use use : nodes_[id].uses) {
        use.beats_later += moments[id].age - moments[id].built_age;
        uses_[moments[id].built_by].push_back(std::move(use));
      }
    }
  }

  Netlist run() && {
    add_pass(0, netlist_.second_pass);
    add_pass(netlist_.second_pass, count());
    Netlist built{netlist_.design,
                  {},
                  {},
                  netlist_.output_format,
                  netlist_.window_length,
                  0,
                  netlist_.lossless,
                  netlist_.scale,
                  netlist_.channels,
                  draft_.target.implementation};
    for (const NodeId output : netlist_.outputs) built.outputs.push_back(add_output(output, built.outputs.size()));
    built.operators = std::make_shared<const Resources>(counter_.resources);
    built.second_pass = netlist_.second_pass;
    built.fold = netlist_.fold;
    return built;
  }

 private:
  NodeId count() const { return static_cast<NodeId>(nodes_.size()); }
  bool has_clock() const { return draft_.target.implementation.has_clock(); }

  void add_pass(NodeId first, NodeId end) {
    for (NodeId id = first; id < end; ++id) {
      if (nodes_[id].stage < Stage::Product || nodes_[id].is_stored()) add_node(id);
    }
    add_multipliers(first, end);
    for (NodeId id = first; id < end; ++id) {
      if (nodes_[id].stage >= Stage::Product && !nodes_[id].is_stored() && !nodes_[id].is_product()) add_node(id);
    }
  }

  CodeRange exact_range(NodeId id) const { return ranges_.empty() ? CodeRange::of(nodes_[id].exact) : ranges_[id]; }

  /// Returns a node's value as the hardware of a reader needs it, if that is built `beats_early` for its tile.
  Value value_of(NodeId id, int beats_early) {
    const Moment& moment = moments_[id];
    const Value& value = values_[moment.built_by];
    return nodes_[id].is_stored() ? value : draft_.delayed(value, moment.age - moment.built_age - beats_early);
  }

  int beats_early(NodeId id) const { return moments_[id].age - moments_[id].built_age; }

  void add_node(NodeId id) {
    const Node& node = nodes_[id];
    if (moments_[id].built_by != id) return;
    draft_.work_on(node);
    if (node.operands.empty()) return add_source(id);
    counter_.add(id, copies_(node.stage));
    if (node.selects()) return add_selection(id);
    if (node.kind == NodeKind::Slice) {
      values_[id] =
          draft_.bits(values_[node.operands.front().node], node.zero_bits, node.format.width, node.format.is_signed);
      return draft_.name(values_[id]);
    }
    if (node.accumulates && nodes_[node.operands.back().node].kind == NodeKind::Feedback) return add_accumulator(id);
    if (node.exact.width + node.zero_bits + (node.kind == NodeKind::Divider ? 64 : 0) >= kMaxWireBits)
      return add_whole(id);
    if (node.kind == NodeKind::Multiplier) return add_requantizer(id);
    Value exact = node.kind == NodeKind::Adder ? add_terms(id) : value_of(node.operands.front().node, beats_early(id));
    if (node.kind != NodeKind::Adder) exact = shifted(positive(exact), node.operands.front().shift);
    if (node.kind == NodeKind::Divider) exact = quotient(draft_, node.divisor, exact, exact_range(id));
    finish(id, exact);
    const bool computes = node.kind == NodeKind::Divider || node.operands.size() > 1 || node.operands.front().negated;
    if (computes && pipeline_ != Pipeline::None) draft_.force_registers(values_[id], 1);
  }

  void add_requantizer(NodeId id) {
    const std::vector<Operand>& factors = nodes_[id].operands;
    finish(id, product(draft_, positive(values_[factors[0].node]), values_[factors[1].node], 1,
                       pipeline_ == Pipeline::Full));
    draft_.force_registers(values_[id], netlist_.design.multiplier_latency.value_or(0));
  }

  void add_source(NodeId id) {
    Node node = nodes_[id];
    if (node.code) {
      values_[id] = draft_.constant(detail::to_big(*node.code, node.format));
      return draft_.name(values_[id]);
    }
    if (node.kind == NodeKind::Sample && moments_[id].age > 0) {
      // The lane's newest place stands in for it.
      node.position += moments_[id].age * netlist_.design.across().advance();
      const auto is_newest = [&](const Node& other) {
        return other.kind == NodeKind::Sample && other.position == node.position;
      };
      node.name = std::find_if(nodes_.begin() + id, nodes_.end(), is_newest)->name;
    }
    values_[id] = {draft_.add_source(std::move(node))};
  }

  void add_selection(NodeId id) {
    const Node& node = nodes_[id];
    std::vector<Value> ways;
    for (auto way = node.operands.begin() + 1; way != node.operands.end(); ++way)
      ways.push_back(shifted(positive(values_[way->node]), way->shift));
    const Value index = values_[node.operands.front().node];
    values_[id] = ways.empty() ? looked_up(draft_, node, index) : chosen(draft_, index, std::move(ways));
    draft_.name(values_[id]);
  }

  Value positive(const Value& value) { return value.negated ? sum(draft_, {value}) : value; }

  /// Drops the bits that are proven to be zero, and converts.
  void finish(NodeId id, Value exact) {
    const Node& node = nodes_[id];
    if (node.converts || node.stage == Stage::Preadd) exact = positive(exact);
    if (node.zero_bits > 0 && !is_zero(exact)) {
      const Format format = draft_.format(exact.node);
      const int width = format.width + exact.shift - node.zero_bits;
      exact =
          shifted(draft_.bits({exact.node, false, exact.shift}, node.zero_bits, std::max(width, 1), format.is_signed),
                  0, exact.negated);
    }
    values_[id] = converted(draft_, node, exact, uses_[id]);
    draft_.name(values_[id]);
  }

  /// Returns the terms of an adder by their age, youngest first.
  std::map<int, std::vector<Value>> terms_by_age(NodeId id) {
    const Node& node = nodes_[id];
    std::map<int, std::vector<Value>> terms;
    for (const Operand& operand : node.operands) {
      if (nodes_[operand.node].kind == NodeKind::Feedback) continue;
      const bool is_spread = form_ != Form::Tree && node.stage != Stage::Preadd;
      const int age = is_spread ? moments_[operand.node].age - moments_[id].age : 0;
      const int early = beats_early(id) + (form_ == Form::Transposed ? age : 0);
      terms[age].push_back(shifted(value_of(operand.node, early), operand.shift, operand.negated));
    }
    return terms;
  }

  CodeRange range_of_result(NodeId id, const std::map<int, std::vector<Value>>& terms) const {
    CodeRange range{0, 0};
    for (const auto& [age, values] : terms) range += draft_.range_of_sum(values);
    return range.within(exact_range(id) * detail::power_of_two(nodes_[id].zero_bits));
  }

  Value add_terms(NodeId id) {
    const Node& node = nodes_[id];
    if (const auto is_pending = [this](const Operand& term) { return pending_.count(term.node) > 0; };
        std::any_of(node.operands.begin(), node.operands.end(), is_pending))
      return add_sum_of_multiples(id);
    std::map<int, std::vector<Value>> terms = terms_by_age(id);
    const CodeRange known = range_of_result(id, terms);
    SumStyle style{false, form_ == Form::Systolic && node.stage == Stage::Sum, pipeline_ == Pipeline::Full};
    if (form_ != Form::Transposed) {
      std::vector<Value> all;
      for (const auto& [age, values] : terms) all.insert(all.end(), values.begin(), values.end());
      return sum(draft_, std::move(all), known, style);
    }
    // A partial sum needs no more bits than the whole, since it may wrap around.
    const Format limit = known.narrowest_format(0);
    Value total = kZero;
    int total_age = terms.rbegin()->first;
    for (auto link = terms.rbegin(); link != terms.rend(); ++link) {
      std::vector<Value>& values = link->second;
      // The products of one beat are added first, so that one adder stands between two links.
      if (values.size() > 1 && !is_zero(total) && draft_.target.device.is_fpga())
        values = {partial_sum(values, limit, style)};
      values.push_back(draft_.delayed(total, total_age - link->first));
      total_age = link->first;
      total = total_age == 0 ? sum(draft_, values, known, style) : partial_sum(values, limit, style);
    }
    return total;
  }

  Value add_sum_of_multiples(NodeId id) {
    std::vector<Multiple> multiples;
    CodeRange range{0, 0};
    for (const Operand& term : nodes_[id].operands) {
      const auto product = pending_.find(term.node);
      Multiple each = product == pending_.end() ? Multiple{value_of(term.node, beats_early(id)), 1} : product->second;
      each.signal = shifted(each.signal, term.shift, term.negated);
      range += draft_.range(each.signal) * each.constant;
      multiples.push_back(std::move(each));
    }
    return shift_add_.sum_of(multiples, range.within(exact_range(id) * detail::power_of_two(nodes_[id].zero_bits)));
  }

  Value partial_sum(const std::vector<Value>& values, const Format& limit, SumStyle style) {
    const CodeRange range = draft_.range_of_sum(values);
    style.may_negate = range.narrowest_format(0).width < limit.width;
    return style.may_negate ? sum(draft_, values, range, style) : sum_modulo(draft_, values, limit, style);
  }

  /// Builds an operator that is too wide to be cut as it is.
  void add_whole(NodeId id) {
    Node node = nodes_[id];
    node.name.clear();
    node.uses = uses_[id];
    for (Operand& operand : node.operands)
      operand.node = draft_.as_node(positive(value_of(operand.node, beats_early(id))), nodes_[operand.node].format);
    const CodeRange range = CodeRange::of(node.format);
    values_[id] = {draft_.add(std::move(node), range)};
    draft_.name(values_[id]);
  }

  /// The loop through an accumulator has room for one register, so only the sum ahead of it is cut.
  void add_accumulator(NodeId id) {
    Node node = nodes_[id];
    const Operand held = node.operands.back();
    std::vector<Value> terms = terms_by_age(id)[0];
    const CodeRange range = draft_.range_of_sum(terms);
    detail::check_between("the bits of a sum of channels", range.narrowest_format(0).signed_width(), 1, kMaxWireBits);
    const Value total = sum(draft_, std::move(terms), {true, false, pipeline_ == Pipeline::Full});
    node.operands = {{values_[held.node].node, false, held.shift}};
    if (!is_zero(total)) node.operands.insert(node.operands.begin(), total);
    const CodeRange room = CodeRange::of(node.format);
    values_[id] = {draft_.add(std::move(node), room)};
    draft_.nodes[values_[held.node].node].fed_back = values_[id].node;
    draft_.force_registers(values_[id], 1);
  }

  /// Names the adder that alone reads an exact product, and how it reads it.
  std::optional<std::vector<int64_t>> only_sum_of(NodeId id) const {
    const Node& node = nodes_[id];
    if (readers_[id].size() != 1 || node.converts || node.zero_bits > 0) return std::nullopt;
    const Node& reader = nodes_[readers_[id].front()];
    if (reader.kind != NodeKind::Adder) return std::nullopt;
    const Operand& term = *std::find_if(reader.operands.begin(), reader.operands.end(),
                                        [id](const Operand& each) { return each.node == id; });
    return std::vector<int64_t>{readers_[id].front(), term.shift, term.negated ? 1 : 0, beats_early(id)};
  }

  /// Returns whether the adder that reads a product can multiply too. All its terms must be there at once.
  bool is_left_to_its_sum(NodeId id) {
    constexpr int kWidestSum = 80;  // The transposed graph may reach far below the sum's last bit.
    if (!only_sum_of(id)) return false;
    const NodeId reader = readers_[id].front();
    const auto [known, is_new] = takes_multiples_.try_emplace(reader);
    const std::vector<Operand>& terms = nodes_[reader].operands;
    const auto is_of_its_age = [&](const Operand& term) { return moments_[term.node].age == moments_[reader].age; };
    if (is_new)
      known->second = nodes_[reader].exact.width + nodes_[reader].zero_bits <= kWidestSum &&
                      std::all_of(terms.begin(), terms.end(), is_of_its_age);
    return known->second;
  }

  /// Gives each product its result from the graph of its signal, or leaves it to its sum.
  void share_constants(std::vector<Multiplication>& all) {
    std::map<NodeId, std::vector<Multiplication*>> signals;
    for (Multiplication& each : all) {
      const auto id = static_cast<NodeId>(each.node - nodes_.data());
      each.result = kZero;
      if (is_zero(each.data) || is_zero(each.coefficient)) continue;
      if (is_left_to_its_sum(id)) {
        pending_[id] = {each.data, draft_.range(each.coefficient).low};
      } else {
        signals[each.data.node].push_back(&each);
      }
    }
    for (const auto& [signal, products] : signals) {
      std::vector<BigInt> constants;
      for (const Multiplication* each : products) constants.push_back(draft_.range(each->coefficient).low);
      draft_.work_on(draft_.nodes[signal].name + "_times", Stage::Product);
      const std::vector<Value> results = shift_add_.multiples(signal, constants);
      for (size_t i = 0; i < products.size(); ++i) products[i]->result = shifted(results[i], products[i]->data.shift);
    }
  }

  void add_multipliers(NodeId first, NodeId end) {
    const Target& target = draft_.target;
    const bool shifts = target.implementation.multipliers == Multipliers::ShiftAdd;
    std::vector<Multiplication> all;
    for (NodeId id = first; id < end; ++id) {
      const Node& node = nodes_[id];
      if (!node.is_product()) continue;
      draft_.work_on(node);
      const Value data = positive(value_of(node.operands[0].node, beats_early(id)));
      // An adder graph may pass through larger constants than its own.
      constexpr int kHeadroom = 4;
      const int bits = nodes_[node.operands[0].node].format.width + nodes_[node.operands[1].node].format.width;
      const bool is_whole = bits + (shifts ? kHeadroom : 0) >= kMaxWireBits;
      if (is_whole || !shifts) counter_.add(id, copies_(node.stage), data.node);
      if (is_whole) {
        add_whole(id);
        continue;
      }
      all.push_back({&node, data, values_[node.operands[1].node], static_cast<int>(readers_[id].size())});
      if (target.implementation.packs && target.device.dsp.dot_product) all.back().sum = only_sum_of(id);
    }
    const int latency = netlist_.design.multiplier_latency.value_or(0);
    if (target.implementation.packs && target.uses_blocks) pack(draft_, all, latency);
    if (shifts) share_constants(all);
    for (const Multiplication& each : all) {
      const auto id = static_cast<NodeId>(each.node - nodes_.data());
      draft_.work_on(*each.node);
      finish(id, each.result ? *each.result
                             : product(draft_, each.data, each.coefficient, each.readers, pipeline_ == Pipeline::Full));
      // A product that is only a shift of its sample needs no register of its own.
      const bool is_computed = !is_zero(values_[id]) && draft_.nodes[values_[id].node].stage == Stage::Product;
      if ((shifts || !each.result) && is_computed)
        draft_.force_registers(values_[id], form_ == Form::Systolic ? std::max(latency, 1) : latency);
    }
  }

  NodeId add_output(NodeId id, size_t lane) {
    draft_.work_on("out" + std::to_string(lane), Stage::Output);
    const Value value = positive(value_of(id, 0));
    if (has_clock()) draft_.force_registers(value, 1);
    const NodeId output = draft_.as_node(value, netlist_.output_format);
    if (!draft_.nodes[output].is_static) return output;
    // Even a constant leaves on the last level.
    Node copy;
    copy.kind = NodeKind::Adder;
    copy.operands = {{output}};
    copy.exact = copy.format = netlist_.output_format;
    return draft_.add(std::move(copy), draft_.facts[output].range);
  }

  const Netlist& netlist_;
  const std::vector<Node>& nodes_;
  const std::vector<Moment>& moments_;
  Draft& draft_;
  const std::function<int(Stage)>& copies_;
  Form form_;
  Pipeline pipeline_;
  std::vector<Value> values_;  ///< Each node that is built has its code here.
  std::vector<std::vector<Use>> uses_;
  std::vector<std::vector<NodeId>> readers_;
  std::vector<CodeRange> ranges_;  ///< It is empty unless the weights are baked in.
  detail::ResourceCounter counter_;
  ShiftAdd shift_add_;
  std::map<NodeId, Multiple> pending_;  ///< The products that their sums will build.
  std::map<NodeId, bool> takes_multiples_;
};

}  // namespace

Netlist lower(const Netlist& netlist, const std::vector<Moment>& moments, Draft& draft,
              const std::function<int(Stage)>& copies) {
  return Lowering(netlist, moments, draft, copies).run();
}

}  // namespace minfilt::implement
