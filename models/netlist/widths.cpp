#include <algorithm>
#include <limits>
#include <set>

#include "models/netlist/bound.h"
#include "models/netlist/passes.h"
#include "models/numeric/error.h"
#include "models/numeric/quantizer.h"

namespace minfilt::detail {
namespace {

/// Returns the narrowest format that holds every code of both.
Format covering(const Format& a, const Format& b) {
  const int fraction = std::max(a.fraction, b.fraction);
  const bool is_signed = a.is_signed || b.is_signed;
  const int top = std::max(a.signed_width() - a.fraction, b.signed_width() - b.fraction);
  return {top + fraction - (is_signed ? 0 : 1), fraction, is_signed};
}

void check_width(const Node& node, const Design& design) {
  if (node.format.width <= kMaxWireBits) return;
  const char* const remedy = design.points.empty() ? "" : ", or take shorter blocks or fewer outputs a cycle";
  throw Error("the exact " + to_string(node.stage) + " wire " + node.name + " would need " +
              std::to_string(node.format.width) + " bits, and the limit is " + std::to_string(kMaxWireBits) +
              "; narrow the formats ahead of it" + remedy);
}

/// Returns the nodes that are given the direct form's range. Antisymmetric weights fall just short of it, and the
/// outputs must have one format whatever the algorithm.
std::set<NodeId> widened_to_direct(const Netlist& netlist) {
  const Design& design = netlist.design;
  if (netlist.channels) return {};
  if (design.symmetry != Symmetry::Antisymmetric && design.down().symmetry != Symmetry::Antisymmetric) return {};
  const auto rounds_early = [](const Node& node) { return node.converts && node.stage != Stage::Output; };
  if (std::any_of(netlist.nodes.begin(), netlist.nodes.end(), rounds_early)) return {};
  std::set<NodeId> results;
  for (const NodeId output : netlist.outputs) {
    const Node& node = netlist.nodes[output];
    results.insert(node.stage == Stage::Output ? node.operands.front().node : output);
  }
  return results;
}

/// Gives a bare width the most fraction bits with which `holds` the format. Results in `needed` have no more than it.
template <class Holds>
void find_binary_point(const Format& needed, int width, bool is_signed, const Holds& holds, const std::string& name,
                       Rounding rounding) {
  const int excess = (is_signed ? needed.signed_width() : needed.width) - width;

  // Rounding towards zero can pull a value into a range that it lies just outside, so start one bit bolder.
  const int boldest = needed.fraction - std::max(excess - 1, 0);
  constexpr int kAttempts = 32;
  for (int fraction = boldest; fraction > boldest - kAttempts; --fraction) {
    if (holds(Format{width, fraction, is_signed})) return;
  }
  throw Error("no binary point keeps a " + std::to_string(width) + "-bit " + name + " format from overflowing with " +
              to_string(rounding) + "; give it more bits, or a full format");
}

/// A pass over the netlist, from the window to the outputs. A stage that states only a width counts as exact.
class WidthAnalysis {
 public:
  explicit WidthAnalysis(Netlist& netlist)
      : netlist_(netlist),
        samples_(CodeRange::of(netlist.design.input)),
        weights_(CodeRange::of(netlist.design.weight)),
        advance_(netlist.design.across().advance()),
        widened_(widened_to_direct(netlist)) {}

  /// Lets run() place a binary point for each node of this bare width. They share their signedness, as they may a
  /// multiplier.
  WidthAnalysis placing(const FormatSpec& spec, bool is_signed) && {
    placed_ = &spec;
    places_signed_ = is_signed;
    return std::move(*this);
  }

  /// Analyses the first `count` nodes. Returns false as soon as the format on trial can overflow.
  bool run(size_t count, const FormatSpec* on_trial = nullptr) && {
    netlist_.lossless = true;
    bounds_.reserve(count);
    std::vector<int> readers = count_readers(netlist_);
    bool is_final = true;  // Behind a binary point that is still to be placed, wires may yet become narrower.
    for (size_t id = 0; id < count; ++id) {
      Node& node = netlist_.nodes[id];
      analyse(node);
      if (node.converts && &netlist_.spec_of(node) == placed_) place(node);
      if (node.may_overflow && &netlist_.spec_of(node) == on_trial) return false;
      is_final = is_final && !(node.converts && node.target.kind == FormatSpec::Kind::Width);
      if (is_final) check_width(node, netlist_.design);
      for (const Operand& operand : node.operands) {
        if (--readers[operand.node] == 0) bounds_[operand.node] = {};  // The polynomials of a large design fill memory.
      }
    }
    return true;
  }

 private:
  void place(Node& node) {
    const auto holds = [&](const Format& format) {
      node.target.kind = FormatSpec::Kind::Fixed;
      node.target.format = format;
      bounds_.pop_back();
      analyse(node);
      return !node.may_overflow;
    };
    find_binary_point(Format(node.exact), placed_->format.width, places_signed_, holds,
                      node.accumulates ? "accumulator" : to_string(node.stage), node.modes().rounding);
  }

  void analyse(Node& node) {
    if (node.kind == NodeKind::Delay) return analyse_delay(node);
    Bound bound = exact_bound(node);
    if (widened_.count(static_cast<NodeId>(bounds_.size())) > 0) {
      bound.codes = samples_ * weights_ * BigInt(netlist_.design.weight_count());
    }
    node.exact = node.kind == NodeKind::Sample ? netlist_.design.input : bound.codes.narrowest_format(bound.fraction);
    node.format = node.exact;
    node.working_bits = std::max(node.working_bits, node.exact.signed_width() + node.zero_bits);
    node.may_overflow = false;
    if (node.converts && node.target.kind == FormatSpec::Kind::Fixed) {
      const Modes modes = node.modes();
      node.format = node.target.format;
      node.may_overflow = may_overflow(bound, node.format, modes);
      node.working_bits = std::max(node.working_bits, quantizer_bits(node.exact, node.format));
      bound = bound_of_conversion(std::move(bound), node.format, modes);
    }
    if (bound.error && node.stage != Stage::Output) netlist_.lossless = false;
    bounds_.push_back(std::move(bound));
  }

  void analyse_delay(Node& node) {
    const Node& source = netlist_.nodes[node.operands.front().node];
    node.exact = node.format = source.format;
    node.working_bits = source.format.signed_width();
    node.may_overflow = source.may_overflow;
    Bound bound = bounds_[node.operands.front().node];
    bound.ideal = bound.ideal.earlier_by(advance_);
    bounds_.push_back(std::move(bound));
  }

  /// Bounds the node's exact result, and sets its shifts, zero bits and working bits.
  Bound exact_bound(Node& node) const {
    const Format& input = netlist_.design.input;
    if (node.accumulates) return accumulator_bound(node, *netlist_.channels);
    switch (node.kind) {
      case NodeKind::Sample: return {samples_, input.fraction, Polynomial::sample(node.position, input.fraction), {}};
      case NodeKind::Coefficient: return coefficient_bound(node);
      case NodeKind::Bias: return bound_of_any(*netlist_.channels->bias);
      case NodeKind::Multiplier: return product_bound(node);
      case NodeKind::Constant: {
        const BigInt code = to_big(node.code.value_or(0), node.format);
        return bound_of_codes(CodeRange{code, code}.with({0, 0}), node.format.fraction);
      }
      case NodeKind::Slice:
        node.working_bits = format_of(node.operands.front()).signed_width();
        return bound_of_any(node.format);
      case NodeKind::Choice: return shifter_bound(node);
      case NodeKind::Divider: return quotient_bound(node);
      case NodeKind::Adder:
      case NodeKind::Quantizer:
      case NodeKind::Delay:
      case NodeKind::Feedback:
      case NodeKind::Concat:
      case NodeKind::DivisionStep:
      case NodeKind::Step:
      case NodeKind::Lookup:
      case NodeKind::Recall:
      case NodeKind::Register: break;
    }
    return sum_bound(node);
  }

  Bound coefficient_bound(Node& node) const {
    const int fraction = netlist_.design.weight.fraction + node.weight_halvings;
    std::vector<Bound> weights;
    weights.reserve(node.weights.size());
    std::vector<ScaledBound> terms;
    for (const WeightTerm& term : node.weights) {
      weights.push_back({weights_, fraction, Polynomial::weight(term.tap, fraction), {}});
      terms.push_back({&weights.back(), term.factor});
    }
    Bound bound = bound_of_sum(terms, samples_, weights_);
    node.zero_bits = fraction - bound.fraction;
    node.working_bits = 0;
    if (node.divisor == 1) return bound;

    // No format holds a third. These guard bits make it round as if one did, to any format that the stage can get.
    const FormatSpec& spec = node.target;
    const int to_fill = spec.kind == FormatSpec::Kind::Fixed ? spec.format.fraction - bound.fraction
                                                             : spec.format.width + signed_bits(node.divisor);
    return bound_of_fraction(bound, node.divisor, std::max(to_fill, 0) + 2);
  }

  /// The quotient keeps the dividend's binary point. If it is exact, the bits that the exponent adds are zeros.
  Bound quotient_bound(Node& node) const {
    Operand& operand = node.operands.front();
    const Bound& dividend = bounds_[operand.node];
    operand.shift = dividend.error ? operand.exponent : 0;
    const int fraction = format_of(operand).fraction - operand.exponent + operand.shift;
    node.zero_bits = 0;
    node.working_bits = std::max(format_of(operand).signed_width() + operand.shift, signed_bits(node.divisor)) + 1;
    return bound_of_quotient(dividend, operand.exponent, node.divisor, fraction);
  }

  /// The first way divides by nothing, and so reaches farthest.
  Bound shifter_bound(const Node& node) const {
    const Operand& widest = node.operands[1];
    const int fraction = format_of(widest).fraction + widest.shift;
    const Bound& value = bounds_[widest.node];
    return bound_of_codes(value.codes.with({0, 0}) * power_of_two(fraction - value.fraction), fraction);
  }

  Bound product_bound(Node& node) const {
    const Format& data = format_of(node.operands[0]);
    const Format& coefficient = format_of(node.operands[1]);
    const Bound& left = bounds_[node.operands[0].node];
    const Bound& right = bounds_[node.operands[1].node];
    Bound bound = node.is_product() ? bound_of_product(left, right)
                                    : bound_of_codes(left.codes * right.codes, left.fraction + right.fraction);
    node.zero_bits = data.fraction + coefficient.fraction - bound.fraction;
    node.working_bits = std::max(data.signed_width(), coefficient.signed_width());
    return bound;
  }

  Bound sum_bound(Node& node) const {
    int fraction = std::numeric_limits<int>::min();
    for (const Operand& operand : node.operands)
      fraction = std::max(fraction, format_of(operand).fraction - operand.exponent);
    std::vector<ScaledBound> terms;
    int widest = 0;
    for (Operand& operand : node.operands) {
      operand.shift = fraction - format_of(operand).fraction + operand.exponent;
      widest = std::max(widest, format_of(operand).signed_width() + operand.shift);
      terms.push_back({&bounds_[operand.node], operand.negated ? -1 : 1, operand.exponent});
    }
    Bound bound = node.kind == NodeKind::Adder ? bound_of_sum(terms, samples_, weights_) : *terms.front().bound;
    node.zero_bits = fraction - bound.fraction;
    node.working_bits = widest + 1 + ceiling_log2(terms.size());  // Negating the lowest code takes one more bit.
    return bound;
  }

  /// Bounds an accumulator, and aligns its operands with the sum that it reads back.
  Bound accumulator_bound(Node& node, const Channels& channels) const {
    const Bound one = sum_bound(node);
    if (node.target.kind != FormatSpec::Kind::Fixed) return bound_of_channels(one, channels.count);
    const Format& held = node.target.format;
    Bound bound = bound_of_passes(one, channels.count, channels.parallel, held, node.modes());
    const int aligned = one.fraction + node.zero_bits;
    const int more = channels.passes() > 1 ? std::max(held.fraction - aligned, 0) : 0;
    for (Operand& operand : node.operands) operand.shift += more;
    node.zero_bits = aligned + more - bound.fraction;
    return bound;
  }

  const Format& format_of(const Operand& operand) const { return netlist_.nodes[operand.node].format; }

  Netlist& netlist_;
  CodeRange samples_;
  CodeRange weights_;
  int advance_;
  std::set<NodeId> widened_;
  std::vector<Bound> bounds_;
  const FormatSpec* placed_ = nullptr;
  bool places_signed_ = false;
};

/// Counts the nodes up to and including the stage's last.
size_t end_of(const Netlist& netlist, Stage stage) {
  const auto last = std::find_if(netlist.nodes.rbegin(), netlist.nodes.rend(),
                                 [stage](const Node& node) { return node.stage == stage; });
  return netlist.nodes.rend() - last;
}

/// A format of the design, and the stage in which it applies.
struct Site {
  FormatSpec* spec;
  Stage stage;
  std::string name;
  bool is_by_multiplier;  ///< Its wires lie ahead of the post-adders.
};

/// Returns the sites in the order of the data's flow.
std::vector<Site> sites_of(Netlist& netlist) {
  std::vector<Site> sites;
  for (const Stage stage : kComputedStages) {
    if (stage == Stage::Sum && netlist.channels)
      sites.push_back({&netlist.channels->accumulator, stage, "accumulator", true});
    sites.push_back({&netlist.design.spec(stage), stage, to_string(stage), stage < Stage::Sum});
  }
  return sites;
}

/// Keeps as many fraction bits as the site's exact results have and its width allows. It needs a current analysis of
/// the stage, and leaves one of the first `count` nodes.
void place_binary_point(Netlist& netlist, const Site& site, size_t count) {
  FormatSpec& spec = *site.spec;
  std::optional<Format> needed;
  std::vector<FormatSpec*> targets;
  for (Node& node : netlist.nodes) {
    if (!node.converts || &netlist.spec_of(node) != &spec) continue;
    needed = covering(needed.value_or(node.exact), node.exact);
    targets.push_back(&node.target);
  }
  const Modes modes = spec.modes_or(netlist.design.modes);
  const bool is_signed = needed->is_signed || modes.overflow == Overflow::WrapSm;
  count = std::max(count, end_of(netlist, site.stage));
  if (netlist.design.scaling.by_multiplier && site.is_by_multiplier) {
    WidthAnalysis(netlist).placing(spec, is_signed).run(count);
    return;
  }
  const auto holds = [&](const Format& format) {
    spec.kind = FormatSpec::Kind::Fixed;
    spec.format = format;
    for (FormatSpec* target : targets) *target = {spec.kind, spec.format, modes.rounding, modes.overflow};
    return WidthAnalysis(netlist).run(count, &spec);
  };
  find_binary_point(*needed, spec.format.width, is_signed, holds, site.name, modes.rounding);
}

}  // namespace

void unify_outputs(Netlist& netlist) {
  Format shared = netlist.nodes[netlist.outputs.front()].format;
  for (const NodeId output : netlist.outputs) shared = covering(shared, netlist.nodes[output].format);
  netlist.output_format = shared;
  for (NodeId& output : netlist.outputs) {
    const Node source = netlist.nodes[output];
    if (source.format == shared) continue;
    Node& widened = netlist.nodes.emplace_back();
    widened.kind = NodeKind::Adder;
    widened.stage = Stage::Output;
    widened.name = source.name + "_output";
    widened.operands = {{output, false, shared.fraction - source.format.fraction}};
    widened.exact = widened.format = shared;
    widened.working_bits = shared.signed_width() + 1;
    widened.level = netlist.depth;
    check_width(widened, netlist.design);
    output = static_cast<NodeId>(netlist.nodes.size()) - 1;
  }
}

void assign_formats(Netlist& netlist) {
  std::vector<Site> open;
  for (Site& site : sites_of(netlist)) {
    if (site.spec->kind != FormatSpec::Kind::Width) continue;
    const auto converts = [&](const Node& node) { return node.converts && &netlist.spec_of(node) == site.spec; };
    const auto first = std::find_if(netlist.nodes.begin(), netlist.nodes.end(), converts);
    if (first == netlist.nodes.end()) {  // One tap needs no post-adder.
      *site.spec = {};
    } else if (first->target.kind == FormatSpec::Kind::Width) {
      open.push_back(std::move(site));
    }
  }
  // A search builds thousands of designs, so each pass goes only as far as the next placement looks.
  const auto reach = [&](size_t next) {
    return next < open.size() ? end_of(netlist, open[next].stage) : netlist.nodes.size();
  };
  WidthAnalysis(netlist).run(reach(0));
  for (size_t i = 0; i < open.size(); ++i) place_binary_point(netlist, open[i], reach(i + 1));
  for (const Node& node : netlist.nodes) check_width(node, netlist.design);
}

}  // namespace minfilt::detail
