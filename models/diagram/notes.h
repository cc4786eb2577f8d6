#pragma once

#include <functional>
#include <set>

#include "models/diagram/symbols.h"

namespace minfilt::diagram::detail {

/// Writes below what a canvas holds: the coefficients, a legend of the symbols in use, and the caption.
class Notes {
 public:
  Notes(Canvas& canvas, const Netlist& netlist)
      : canvas_(canvas),
        netlist_(netlist),
        left_(canvas.left()),
        width_(std::max(canvas.right() - canvas.left(), kLeastWidth)) {}

  void write_key() {
    std::vector<std::vector<Text>> entries;
    double widest = 0;
    for (const Node& node : netlist_.nodes) {
      if (node.kind != NodeKind::Coefficient) continue;
      entries.push_back(key_lines(node));
      for (const Text& line : entries.back()) widest = std::max(widest, width_of(line, kTextFont));
    }
    const size_t columns = std::max<size_t>(static_cast<size_t>((width_ + kGutter) / (widest + kGutter)), 1);
    const size_t rows = (entries.size() + columns - 1) / columns;
    const double top = canvas_.bottom() + 26;
    Point at{left_, top};
    for (size_t i = 0; i < entries.size(); ++i) {
      if (i > 0 && i % rows == 0) at = {at.x + widest + kGutter, top};
      for (size_t line = 0; line < entries[i].size(); ++line, at.y += 18) {
        canvas_.text({at.x + (line > 0 ? kGutter : 0), at.y}, entries[i][line], kTextFont);
      }
    }
  }

  void write_legend(const Sheet& sheet) {
    next_ = {left_, canvas_.bottom() + 22};
    std::set<Shape> shapes;
    bool has_fork = false;
    bool has_sign = false;
    bool has_dead_end = false;
    for (const Item& item : sheet.items) {
      shapes.insert(item.shape);
      has_fork = has_fork || item.readers.size() > 1;
      has_dead_end = has_dead_end || (item.shape == Shape::Sample && item.readers.empty());
      for (const Link& source : item.sources) has_sign = has_sign || source.negated;
    }
    const auto explain = [&](Shape shape, const Text& label, const char* meaning) {
      if (shapes.count(shape) == 0) return;
      add_entry(length_of(shape, label), upright(meaning), [&](Point at) { draw_symbol(canvas_, shape, at, label); });
    };
    add_entry(18, upright("multiplier"), [this](Point at) {
      canvas_.circle(at, 9);
      canvas_.centred_text({at.x, at.y + 3}, {{"c", Style::Italic}}, kTextFont);
    });
    explain(Shape::Adder, {}, "adder");
    if (has_sign) add_entry(20, upright("change of sign"), [this](Point at) { wire(at, 20, true); });
    if (has_fork) {
      add_entry(16, upright("fan-out"), [this](Point at) {
        canvas_.mark(at, "m-8 0 h8 l8 -5 m-8 5 l8 5", "none");
        draw_fork(canvas_, at);
      });
    }
    if (netlist_.depth > 0) {
      add_entry(kBarWidth, upright("registers"), [this](Point at) { canvas_.box(at, kBarWidth, 18, kBarFill); });
    }
    explain(Shape::Gain, gain_label(1), "shift");
    explain(Shape::Pass, {}, "sum of one term");
    explain(Shape::Delay, delay_label(), "delay of one beat");
    explain(Shape::Divider, upright("÷") + Text{{"k", Style::Italic}}, "divider, rounding down");
    explain(Shape::Conversion, upright("r, o"), "rounding, then overflow mode");
    if (has_dead_end) {
      add_entry(12, upright("unread place of the window"), [this](Point at) {
        wire(at, 12, false);
        draw_dead_end(canvas_, {at.x + 6, at.y});
      });
    }
    explain_widths();
  }

  void write_caption() { canvas_.text({left_, canvas_.bottom() + 22}, caption(netlist_), kTextFont + 1); }

 private:
  static constexpr double kLeastWidth = 440;
  static constexpr double kGutter = 24;

  std::vector<Text> key_lines(const Node& coefficient) const {
    std::vector<Text> pieces = formula(netlist_, coefficient);
    const std::string modes = coefficient.converts ? ", " + modes_label(coefficient) : "";
    pieces.push_back(upright(fmt::format("  [{}{}]", width_label(coefficient.format), modes)));
    std::vector<Text> lines{coefficient_symbol(coefficient) + upright(" = ")};
    for (const Text& piece : pieces) {
      if (width_of(lines.back() + piece, kTextFont) > width_ - kGutter) lines.emplace_back();
      lines.back() = lines.back() + piece;
    }
    return lines;
  }

  void explain_widths() {
    const auto any_format = [this](const auto& holds) {
      return std::any_of(netlist_.nodes.begin(), netlist_.nodes.end(),
                         [&](const Node& node) { return holds(node.format) || holds(node.exact); });
    };
    Text label{{"n", Style::Italic}};
    Text meaning = label + upright(" bits");
    if (any_format([](const Format& format) { return format.fraction != 0; })) {
      label = label + Text{{": "}, {"f", Style::Italic}};
      meaning = meaning + Text{{", "}, {"f", Style::Italic}, {" of them fractional"}};
    }
    if (any_format([](const Format& format) { return !format.is_signed; })) meaning.push_back({"; u is unsigned"});
    add_entry(20, meaning + upright("; in [ ] for a coefficient"), [&](Point at) {
      wire({at.x, at.y + 3}, 20, false);
      draw_width(canvas_, {at.x, at.y + 3}, label);
    });
  }

  void wire(Point middle, double length, bool is_dashed) {
    canvas_.lines({{{middle.x - length / 2, middle.y}, {middle.x + length / 2, middle.y}}}, is_dashed);
  }

  void add_entry(double length, const Text& meaning, const std::function<void(Point)>& draw) {
    const double width = length + 6 + width_of(meaning, kTextFont - 1);
    if (next_.x + width > left_ + width_) next_ = {left_, next_.y + 26};
    draw({next_.x + length / 2, next_.y});
    canvas_.text({next_.x + length + 6, next_.y + 4}, meaning, kTextFont - 1);
    next_.x += width + 18;
  }

  Canvas& canvas_;
  const Netlist& netlist_;
  double left_;
  double width_;
  Point next_;  ///< The place of the legend's next entry.
};

}  // namespace minfilt::diagram::detail
