#include <algorithm>
#include <map>
#include <numeric>

#include "models/algorithm/algorithm.h"
#include "models/implement/passes.h"
#include "models/netlist/family.h"
#include "models/netlist/passes.h"
#include "models/numeric/error.h"

namespace minfilt::implement {
namespace {

struct Factors {
  std::vector<int64_t> column, row;
};

/// Writes a kernel as a column times a row of integers, if its rank is 1.
std::optional<Factors> factorize(const std::vector<int64_t>& kernel, size_t columns) {
  const auto first = static_cast<size_t>(std::find_if(kernel.begin(), kernel.end(), [](int64_t w) { return w != 0; }) -
                                         kernel.begin());
  if (first == kernel.size()) return std::nullopt;
  Factors factors;
  for (size_t i = 0; i < columns; ++i) factors.row.push_back(kernel[first - first % columns + i]);
  const int64_t common =
      std::accumulate(factors.row.begin(), factors.row.end(), kernel[first], std::gcd<int64_t, int64_t>);
  for (int64_t& weight : factors.row) weight /= kernel[first] < 0 ? -common : common;
  for (size_t i = first % columns; i < kernel.size(); i += columns)
    factors.column.push_back(kernel[i] / factors.row[first % columns]);
  for (size_t i = 0; i < kernel.size(); ++i) {
    if (Int128{factors.column[i / columns]} * factors.row[i % columns] != kernel[i]) return std::nullopt;
  }
  return factors;
}

/// Builds the design's algorithm for one direction alone, with no rounding. Throws Error.
Netlist one_pass(const Design& whole, bool is_vertical, const Format& input, const std::vector<int64_t>& weights) {
  const Direction own = is_vertical ? whole.down() : whole.across();
  Design design = whole;
  for (const Stage stage : kComputedStages) design.spec(stage) = {};
  const detail::Family family = detail::family_along(whole, is_vertical);
  if (family == detail::Family::Direct || (family == detail::Family::Symmetric && own.symmetry == Symmetry::None)) {
    design.algorithm = "direct";
    design.matrices = nullptr;
  }
  design.points.clear();
  // A column's sums are not those of the beat before, so that pass keeps both dimensions and shares none in time.
  if (is_vertical) {
    design.taps = design.outputs = design.stride = 1;
    design.split.clear();
    design.symmetry = Symmetry::None;
  } else {
    design.vertical.reset();
  }
  design = detail::completed(design);
  design.input = input;
  design.weight = {kMaxSampleBits + 2, is_vertical ? whole.weight.fraction : 0, true};
  design.baked_weights = std::make_shared<const std::vector<int64_t>>(weights);
  Netlist netlist = detail::wire_up(design, detail::make_algorithm(design));
  detail::assign_formats(netlist);
  detail::unify_outputs(netlist);
  detail::bake_coefficients(netlist);
  return netlist;
}

class Separation {
 public:
  explicit Separation(const Netlist& whole) : whole_(whole), netlist_(whole) { netlist_.nodes.clear(); }

  Netlist build(const Factors& factors) && {
    const Design& design = whole_.design;
    const Netlist down = one_pass(design, true, design.input, factors.column);
    const Netlist across = one_pass(design, false, down.output_format, factors.row);
    const int advance = design.across().advance();
    const int newest = whole_.window_length - advance;
    std::vector<std::vector<NodeId>> columns;
    columns.reserve(advance);
    for (int lane = 0; lane < advance; ++lane) {
      columns.push_back(append(down, "v" + std::to_string(lane) + "_", [&](Node sample) {
        sample.name = "x" + std::to_string(sample.position) + "_" + std::to_string(newest + lane);
        sample.position = sample.position * whole_.window_length + newest + lane;
        return add(std::move(sample));
      }));
    }
    netlist_.second_pass = static_cast<NodeId>(netlist_.nodes.size());
    netlist_.outputs.clear();
    for (int row = 0; row < design.down().outputs; ++row) {
      const auto column_sum = [&](const Node& sample) {
        return delayed(columns[sample.position % advance][row], (whole_.window_length - 1 - sample.position) / advance);
      };
      for (const NodeId result : append(across, "h" + std::to_string(row) + "_", column_sum))
        netlist_.outputs.push_back(as_output(whole_.outputs[netlist_.outputs.size()], result));
    }
    return std::move(netlist_);
  }

 private:
  NodeId add(Node node) {
    netlist_.nodes.push_back(std::move(node));
    return static_cast<NodeId>(netlist_.nodes.size()) - 1;
  }

  /// Copies a pass with other sources in place of its window, and returns its outputs.
  template <class Source>
  std::vector<NodeId> append(const Netlist& pass, const std::string& prefix, const Source& source) {
    std::vector<NodeId> places;
    for (Node node : pass.nodes) {
      for (Operand& operand : node.operands) operand.node = places[operand.node];
      node.name.insert(0, prefix);
      // The outputs of a pass are sums like any other.
      node.stage = std::min(node.stage, Stage::Sum);
      places.push_back(node.kind == NodeKind::Sample ? source(node) : add(std::move(node)));
    }
    std::vector<NodeId> outputs = pass.outputs;
    for (NodeId& output : outputs) output = places[output];
    return outputs;
  }

  NodeId follower(NodeKind kind, NodeId source, const Format& format) {
    const Node& ahead = netlist_.nodes[source];
    Node node;
    node.kind = kind;
    node.stage = kind == NodeKind::Delay ? Stage::Preadd : Stage::Sum;
    node.name = ahead.name + "_sum";
    node.operands = {{source, false, format.fraction - ahead.format.fraction}};
    node.exact = node.format = format;
    return add(std::move(node));
  }

  NodeId delayed(NodeId source, int beats) {
    std::vector<NodeId>& line = delay_lines_.try_emplace(source, 1, source).first->second;
    while (static_cast<int>(line.size()) <= beats)
      line.push_back(follower(NodeKind::Delay, line.back(), netlist_.nodes[source].format));
    return line[beats];
  }

  /// Puts the whole design's output stage behind a result of the second pass.
  NodeId as_output(NodeId original, NodeId result) {
    Node node = whole_.nodes[original];
    if (node.stage != Stage::Output) return follower(NodeKind::Adder, result, node.format);
    node.operands.front().node = as_output(node.operands.front().node, result);
    return add(std::move(node));
  }

  const Netlist& whole_;
  Netlist netlist_;
  std::map<NodeId, std::vector<NodeId>> delay_lines_;  ///< Each line starts with its source.
};

}  // namespace

std::optional<Netlist> separated(const Netlist& netlist) {
  const Design& design = netlist.design;
  if (!design.baked_weights || !netlist.lossless || design.taps == 1 || design.down().taps == 1) return std::nullopt;
  if (design.matrices && design.matrices->is_two_dimensional()) return std::nullopt;
  const std::optional<Factors> factors = factorize(*design.baked_weights, design.taps);
  if (!factors) return std::nullopt;
  try {
    return Separation(netlist).build(*factors);
  } catch (const Error&) {
    // The passes' wires may outgrow the limit where the whole kernel's do not.
    return std::nullopt;
  }
}

}  // namespace minfilt::implement
