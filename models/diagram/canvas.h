#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <string_view>

#include "models/diagram/notation.h"

namespace minfilt::diagram::detail {

struct Point {
  double x = 0;
  double y = 0;
};

struct Line {
  Point from;
  Point to;
};

constexpr double kScriptScale = 0.7;

/// Returns the advance of a byte of UTF-8 in Times, in ems. A character that is not known here gets a whole em.
inline double ems_of(std::string_view letters, size_t at) {
  // These are the widths from the space to the tilde, in hundredths of an em.
  constexpr std::array<int, 95> kAscii{25, 33, 41, 50, 50, 83, 78, 18, 33, 33, 50, 56, 25, 33, 25, 28, 50, 50, 50,
                                       50, 50, 50, 50, 50, 50, 50, 28, 28, 56, 56, 56, 44, 92, 72, 67, 67, 72, 61,
                                       56, 72, 72, 33, 39, 72, 61, 89, 72, 72, 56, 72, 67, 56, 61, 72, 72, 94, 72,
                                       72, 61, 33, 28, 33, 47, 50, 33, 44, 50, 44, 50, 44, 33, 50, 50, 28, 28, 50,
                                       28, 78, 50, 50, 50, 50, 33, 39, 28, 50, 50, 72, 50, 50, 44, 48, 20, 48, 54};
  const auto byte = static_cast<unsigned char>(letters[at]);
  if (byte < 0x7f) return kAscii[byte - ' '] / 100.0;
  if (byte < 0xc0) return 0;
  for (const std::string_view sign : {"−", "×", "÷"}) {
    if (letters.substr(at, sign.size()) == sign) return 0.56;
  }
  return 1.05;
}

inline bool is_script(Style style) {
  return style == Style::Subscript || style == Style::Superscript;
}

inline double width_of(const Text& text, double size) {
  double ems = 0;
  for (const Run& run : text) {
    for (size_t at = 0; at < run.letters.size(); ++at) {
      ems += ems_of(run.letters, at) * (is_script(run.style) ? kScriptScale : 1);
    }
  }
  return ems * size;
}

/// Collects SVG elements and the box that holds them. Later ones cover earlier ones.
class Canvas {
 public:
  void open_group(std::string_view kind, const std::string& title = "") {
    body_ += fmt::format("<g class=\"{}\">{}\n", kind, title.empty() ? "" : "<title>" + escaped(title) + "</title>");
  }
  void close_group() { body_ += "</g>\n"; }

  /// Draws the lines as one path, so that no seam shows where two of them join.
  void lines(const std::vector<Line>& all, bool is_dashed) {
    if (all.empty()) return;
    body_ += fmt::format(R"(<path fill="none"{} d=")", is_dashed ? R"( stroke-dasharray="4 4")" : "");
    for (const auto& [from, to] : all) {
      body_ += fmt::format("\nM{:.1f} {:.1f} L{:.1f} {:.1f}", from.x, from.y, to.x, to.y);
      cover(from, 0, 0);
      cover(to, 0, 0);
    }
    body_ += "\"/>\n";
  }

  void circle(Point centre, double radius, std::string_view fill = "white") {
    body_ +=
        fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"{}\" fill=\"{}\"/>\n", centre.x, centre.y, radius, fill);
    cover(centre, radius, radius);
  }

  void box(Point centre, double width, double height, std::string_view fill = "white") {
    body_ += fmt::format("<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.1f}\" height=\"{:.1f}\" fill=\"{}\"/>\n",
                         centre.x - width / 2, centre.y - height / 2, width, height, fill);
    cover(centre, width / 2, height / 2);
  }

  /// Draws a small outline, in SVG's relative path commands, that starts from `origin`.
  void mark(Point origin, std::string_view path, std::string_view fill = "white") {
    body_ += fmt::format("<path d=\"M{:.1f} {:.1f} {}\" fill=\"{}\"/>\n", origin.x, origin.y, path, fill);
  }

  /// Renderers differ on `text-anchor` across spans and on `baseline-shift`, so this uses neither.
  /// `textLength` holds the text to its width in Times, where a wider font has to stand in.
  void text(Point start, const Text& runs, double size) {
    body_ +=
        fmt::format(R"(<text x="{:.1f}" y="{:.1f}" font-size="{}" textLength="{:.1f}" lengthAdjust="spacingAndGlyphs")"
                    R"( stroke="none" xml:space="preserve">)",
                    start.x, start.y, size, width_of(runs, size));
    double drop = 0;
    for (const Run& run : runs) {
      if (run.letters.empty()) continue;
      const double next = size * (run.style == Style::Subscript ? 0.2 : run.style == Style::Superscript ? -0.4 : 0);
      std::string attributes = run.style == Style::Italic ? " font-style=\"italic\"" : "";
      if (is_script(run.style)) attributes += fmt::format(" font-size=\"{:.1f}\"", size * kScriptScale);
      if (next != drop) attributes += fmt::format(" dy=\"{:.1f}\"", next - drop);
      drop = next;
      body_ += fmt::format("<tspan{}>{}</tspan>", attributes, escaped(run.letters));
    }
    body_ += "</text>\n";
    cover({start.x, start.y - size * 0.75}, 0, 0);
    cover({start.x + width_of(runs, size), start.y + size * 0.3}, 0, 0);
  }

  void centred_text(Point middle, const Text& runs, double size) {
    text({middle.x - width_of(runs, size) / 2, middle.y}, runs, size);
  }

  double left() const { return least_.x; }
  double right() const { return most_.x; }
  double bottom() const { return most_.y; }

  std::string document(const std::string& title) const {
    constexpr double kMargin = 8;
    return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" version="1.1" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}">
<title>{4}</title>
<rect x="{0}" y="{1}" width="{2}" height="{3}" fill="white"/>
<g stroke="black" stroke-linecap="round" font-family="'Times New Roman', 'Liberation Serif', Times, serif"
 text-rendering="geometricPrecision">
{5}</g>
</svg>
)",
                       std::floor(least_.x - kMargin), std::floor(least_.y - kMargin),
                       std::ceil(most_.x - least_.x + 2 * kMargin), std::ceil(most_.y - least_.y + 2 * kMargin),
                       escaped(title), body_);
  }

 private:
  static std::string escaped(const std::string& letters) {
    std::string result;
    for (const char letter : letters) {
      result += letter == '&' ? "&amp;" : letter == '<' ? "&lt;" : letter == '>' ? "&gt;" : std::string(1, letter);
    }
    return result;
  }

  void cover(Point centre, double reach_x, double reach_y) {
    least_ = {std::min(least_.x, centre.x - reach_x), std::min(least_.y, centre.y - reach_y)};
    most_ = {std::max(most_.x, centre.x + reach_x), std::max(most_.y, centre.y + reach_y)};
  }

  std::string body_;
  Point least_{HUGE_VAL, HUGE_VAL};
  Point most_{-HUGE_VAL, -HUGE_VAL};
};

}  // namespace minfilt::diagram::detail
