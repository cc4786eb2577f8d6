#include "models/diagram/sheet.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace minfilt::diagram::detail {
namespace {

/// A register level, and a stage within it. Each band has columns of its own.
using Band = std::pair<int, int>;

Shape shape_of(const Node& node) {
  switch (node.kind) {
    case NodeKind::Sample: return Shape::Sample;
    case NodeKind::Adder: return node.operands.size() > 1 ? Shape::Adder : Shape::Pass;
    case NodeKind::Multiplier: return Shape::Multiplier;
    case NodeKind::Quantizer: return node.converts ? Shape::Conversion : Shape::Pass;
    case NodeKind::Delay: return Shape::Delay;
    case NodeKind::Divider: return Shape::Divider;
    case NodeKind::Bias:
    case NodeKind::Feedback:
    case NodeKind::Constant:
    case NodeKind::Slice:
    case NodeKind::Concat:
    case NodeKind::DivisionStep:
    case NodeKind::Step:
    case NodeKind::Lookup:
    case NodeKind::Choice:
    case NodeKind::Recall:
    case NodeKind::Coefficient:
    case NodeKind::Register: break;
  }
  return Shape::Track;
}

class SheetBuilder {
 public:
  explicit SheetBuilder(const Netlist& netlist) : netlist_(netlist), results_(netlist.nodes.size()) {}

  Sheet build() && {
    for (size_t id = 0; id < netlist_.nodes.size(); ++id) add_node(static_cast<NodeId>(id));
    const Band last{netlist_.depth, static_cast<int>(kStages.size())};
    int lane = 0;
    for (const NodeId output : netlist_.outputs) {
      add({Shape::Output, output, netlist_.output_format, {{results_[output]}}, lane++}, last);
    }
    add_tracks(fill_columns());
    for (size_t id = 0; id < sheet_.items.size(); ++id) {
      for (const Link& source : sheet_.items[id].sources) {
        sheet_.items[source.item].readers.push_back({static_cast<ItemId>(id), source.negated});
      }
    }
    return std::move(sheet_);
  }

 private:
  ItemId add(Item item, Band band) {
    sheet_.items.push_back(std::move(item));
    bands_.push_back(band);
    return static_cast<ItemId>(sheet_.items.size()) - 1;
  }

  void add_node(NodeId id) {
    const Node& node = netlist_.nodes[id];
    if (node.kind == NodeKind::Coefficient) return;
    if (node.kind == NodeKind::Register) {  // The levels of its source and its readers put a bar between them.
      results_[id] = results_[node.operands.front().node];
      return;
    }
    const Band band{node.level, static_cast<int>(node.stage)};
    const Shape shape = shape_of(node);
    results_[id] =
        add({shape, id, shape == Shape::Conversion ? node.format : node.exact, sources_of(node, band)}, band);
    if (node.converts && shape != Shape::Conversion) {
      results_[id] = add({Shape::Conversion, id, node.format, {{results_[id]}}}, band);
    }
  }

  std::vector<Link> sources_of(const Node& node, Band band) {
    std::vector<Link> sources;
    for (const Operand& operand : node.operands) {
      const Node& source = netlist_.nodes[operand.node];
      if (source.kind == NodeKind::Coefficient) continue;
      ItemId item = results_[operand.node];
      const Item gain{Shape::Gain, operand.node, source.format, {{item}}, operand.exponent};
      if (operand.exponent != 0) {
        const auto [known, is_new] = gains_.try_emplace({item, operand.exponent, band});
        if (is_new) known->second = add(gain, band);
        item = known->second;
      }
      // Two lines between the same two points would look like one.
      const auto is_same = [item](const Link& other) { return other.item == item; };
      if (std::any_of(sources.begin(), sources.end(), is_same)) item = add(gain, band);
      sources.push_back({item, operand.negated});
    }
    return sources;
  }

  /// Each item goes as far right in its band as its readers let it, which lines up a stage's results.
  std::vector<int> fill_columns() {
    std::vector<int> steps_to_end(sheet_.items.size());
    std::map<Band, int> longest;
    for (size_t id = sheet_.items.size(); id-- > 0;) {
      longest[bands_[id]] = std::max(longest[bands_[id]], steps_to_end[id]);
      for (const Link& source : sheet_.items[id].sources) {
        if (bands_[source.item] != bands_[id]) continue;
        steps_to_end[source.item] = std::max(steps_to_end[source.item], steps_to_end[id] + 1);
      }
    }
    std::map<Band, int> last_columns;
    int level = 0;
    for (const auto& [band, steps] : longest) {
      if (band.first > level) sheet_.columns.back().registers = band.first - level;
      level = band.first;
      sheet_.columns.resize(sheet_.columns.size() + steps + 1);
      last_columns[band] = static_cast<int>(sheet_.columns.size()) - 1;
    }
    std::vector<int> columns;
    for (size_t id = 0; id < sheet_.items.size(); ++id) {
      columns.push_back(last_columns[bands_[id]] - steps_to_end[id]);
      sheet_.columns[columns.back()].items.push_back(static_cast<ItemId>(id));
    }
    return columns;
  }

  /// All the readers of a wire share its tracks, as they share its registers. So a bar crosses it once.
  void add_tracks(const std::vector<int>& columns) {
    std::vector<std::vector<ItemId>> wires(columns.size());
    for (size_t id = 0; id < columns.size(); ++id) {
      wires[id] = {static_cast<ItemId>(id)};
      std::vector<Link> sources = sheet_.items[id].sources;
      for (Link& source : sources) {
        std::vector<ItemId>& wire = wires[source.item];
        const int start = columns[source.item];
        for (int column = start + static_cast<int>(wire.size()); column < columns[id]; ++column) {
          const Item& previous = sheet_.items[wire.back()];
          wire.push_back(add({Shape::Track, previous.node, previous.format, {{wire.back()}}}, {}));
          sheet_.columns[column].items.push_back(wire.back());
        }
        source.item = wire[columns[id] - 1 - start];
      }
      sheet_.items[id].sources = std::move(sources);
    }
  }

  const Netlist& netlist_;
  Sheet sheet_;
  std::vector<ItemId> results_;  ///< The item that drives each node's wire.
  std::vector<Band> bands_;      ///< Each item's band.
  std::map<std::tuple<ItemId, int, Band>, ItemId> gains_;
};

}  // namespace

Sheet make_sheet(const Netlist& netlist) {
  return SheetBuilder(netlist).build();
}

}  // namespace minfilt::diagram::detail
