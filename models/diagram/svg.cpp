#include <cstdlib>

#include "models/diagram/diagram.h"
#include "models/diagram/notes.h"
#include "models/numeric/error.h"

namespace minfilt::diagram {
namespace detail {
namespace {

constexpr double kLead = 10;  ///< The level wire on either side of a symbol or a label.
constexpr double kBarPitch = 22;

/// The x coordinates of a column's parts.
struct ColumnLayout {
  double entry = 0;   ///< The slanted lines end here, and adders stand here.
  double symbol = 0;  ///< The centre of any other symbol.
  double width = 0;   ///< The centre of the width labels.
  double bar = 0;     ///< The first register stage.
  double exit = 0;    ///< The wires fan out from here.
};

void check_size(const Netlist& netlist) {
  size_t nodes = 0;
  size_t operands = 0;
  for (const Node& node : netlist.nodes) {
    if (node.kind == NodeKind::Register) continue;
    ++nodes;
    operands += node.operands.size();
  }
  if (nodes <= kMaxDrawnNodes && operands <= kMaxDrawnOperands) return;
  throw Error(fmt::format(
      "the diagram would have {} nodes and {} operands, and the limits of a readable one are {} and {}; use "
      "export dot, which has no limit, or take fewer taps or outputs",
      nodes, operands, kMaxDrawnNodes, kMaxDrawnOperands));
}

class Figure {
 public:
  explicit Figure(const Netlist& netlist) : netlist_(netlist), sheet_(make_sheet(netlist)) {
    place_items(sheet_);
    for (const Column& column : sheet_.columns) {
      layouts_.push_back(layout_of(column, layouts_.empty() ? 0 : layouts_.back().exit + gap_before(column)));
    }
  }

  std::string draw() && {
    draw_bars();
    draw_wires();
    for (size_t column = 0; column < layouts_.size(); ++column) {
      for (const ItemId id : sheet_.columns[column].items) draw_item(sheet_.items[id], layouts_[column]);
    }
    canvas_.open_group("notes");
    Notes notes(canvas_, netlist_);
    notes.write_key();
    notes.write_legend(sheet_);
    notes.write_caption();
    canvas_.close_group();
    return canvas_.document(plain(caption(netlist_)));
  }

 private:
  Text label_of(const Item& item) const {
    const Node& node = netlist_.nodes[item.node];
    switch (item.shape) {
      case Shape::Sample: return sample_symbol(netlist_, node);
      case Shape::Output: return output_symbol(netlist_, item.number);
      case Shape::Multiplier: return coefficient_symbol(netlist_.nodes[node.operands.back().node]);
      case Shape::Gain: return gain_label(item.number);
      case Shape::Conversion: return upright(modes_label(node));
      case Shape::Delay: return delay_label();
      case Shape::Divider: return upright(fmt::format("÷{}", node.divisor));
      case Shape::Adder:
      case Shape::Pass:
      case Shape::Track: break;
    }
    return {};
  }

  /// A width stands where its wire starts, and again ahead of a multiplier, whose size it sets.
  bool shows_width(const Item& item) const {
    if (item.shape != Shape::Track) return item.shape != Shape::Gain && item.shape != Shape::Output;
    return sheet_.items[item.readers.front().item].shape == Shape::Multiplier;
  }

  /// A dashed line must reach its symbol, so those that can take one stand at the entry.
  static bool stands_at_entry(const Item& item) { return item.shape == Shape::Adder || item.shape == Shape::Pass; }

  static double x_of(const Item& item, const ColumnLayout& layout) {
    return stands_at_entry(item) ? layout.entry : layout.symbol;
  }

  /// Returns a gap so wide that no line is steep enough to graze the adder next to its own.
  double gap_before(const Column& column) const {
    double gap = 0;
    for (const ItemId id : column.items) {
      const Item& item = sheet_.items[id];
      if (stands_at_entry(item)) gap = std::max(gap, kLead);
      for (const Link& source : item.sources) {
        const int rise = std::abs(sheet_.items[source.item].y - item.y);
        if (rise > 0 || source.negated) gap = std::max({gap, 30.0, std::min(rise * 1.2, 50 + rise * 0.55)});
      }
    }
    return std::round(gap);
  }

  ColumnLayout layout_of(const Column& column, double entry) const {
    double symbols = 0;
    double labels = 0;
    for (const ItemId id : column.items) {
      const Item& item = sheet_.items[id];
      if (!stands_at_entry(item)) symbols = std::max(symbols, length_of(item.shape, label_of(item)));
      if (shows_width(item)) labels = std::max(labels, width_of(upright(width_label(item.format)), kSmallFont));
    }
    ColumnLayout layout{entry, symbols == 0 ? entry : entry + kLead + symbols / 2};
    const double symbols_end = symbols == 0 ? entry + kAdderRadius : layout.symbol + symbols / 2;
    const double half_label = labels == 0 ? 0 : std::ceil(labels / 2) + 7;
    layout.width = symbols_end + half_label;
    layout.bar = layout.width + half_label + kLead;
    layout.exit = layout.bar + (column.registers == 0 ? -4 : (column.registers - 1) * kBarPitch + 16);
    return layout;
  }

  void draw_bars() {
    const auto [top, bottom] = std::minmax_element(sheet_.items.begin(), sheet_.items.end(),
                                                   [](const Item& a, const Item& b) { return a.y < b.y; });
    int stage = 0;
    for (size_t column = 0; column < layouts_.size(); ++column) {
      for (int bar = 0; bar < sheet_.columns[column].registers; ++bar) {
        const double x = layouts_[column].bar + bar * kBarPitch;
        canvas_.open_group("registers");
        canvas_.box({x, (top->y + bottom->y) / 2.0}, kBarWidth, bottom->y - top->y + 36, kBarFill);
        canvas_.centred_text({x, top->y - 26.0}, symbol("R", std::to_string(++stage)), kTextFont);
        canvas_.close_group();
      }
    }
  }

  /// An unread sample's wire stops short of any bar.
  static double end_of(const Item& item, const ColumnLayout& layout) {
    return item.readers.empty() ? layout.width + kLead : layout.exit;
  }

  /// Lines run to the centres of the symbols, which then cover their ends.
  void draw_wires() {
    std::vector<Line> solid;
    std::vector<Line> dashed;
    for (size_t column = 0; column < layouts_.size(); ++column) {
      const ColumnLayout& layout = layouts_[column];
      for (const ItemId id : sheet_.columns[column].items) {
        const Item& item = sheet_.items[id];
        const Point entry{layout.entry, static_cast<double>(item.y)};
        const Point centre{item.shape == Shape::Track ? entry.x : x_of(item, layout), entry.y};
        for (const Link& source : item.sources) {
          const Point from{layouts_[column - 1].exit, static_cast<double>(sheet_.items[source.item].y)};
          if (from.x < entry.x) (source.negated ? dashed : solid).push_back({from, entry});
        }
        if (centre.x > entry.x) solid.push_back({entry, centre});
        if (item.shape != Shape::Output) solid.push_back({centre, {end_of(item, layout), centre.y}});
      }
    }
    canvas_.open_group("wires");
    canvas_.lines(solid, false);
    canvas_.lines(dashed, true);
    canvas_.close_group();
  }

  void draw_item(const Item& item, const ColumnLayout& layout) {
    const double y = item.y;
    if (item.shape == Shape::Track && item.readers.size() == 1 && !shows_width(item)) return;
    canvas_.open_group(name_of(item.shape), netlist_.nodes[item.node].name);
    draw_symbol(canvas_, item.shape, {x_of(item, layout), y}, label_of(item));
    if (shows_width(item)) draw_width(canvas_, {layout.width, y}, upright(width_label(item.format)));
    if (item.readers.size() > 1) draw_fork(canvas_, {layout.exit, y});
    if (item.readers.empty() && item.shape != Shape::Output) draw_dead_end(canvas_, {end_of(item, layout), y});
    canvas_.close_group();
  }

  const Netlist& netlist_;
  Sheet sheet_;
  std::vector<ColumnLayout> layouts_;  ///< Each column's x coordinates.
  Canvas canvas_;
};

}  // namespace
}  // namespace detail

std::string to_svg(const Netlist& netlist) {
  detail::check_size(netlist);
  return detail::Figure(netlist).draw();
}

}  // namespace minfilt::diagram
