#pragma once

#include "models/diagram/canvas.h"
#include "models/diagram/sheet.h"

// These draw each symbol, in the diagram and in its legend.
namespace minfilt::diagram::detail {

constexpr double kSymbolFont = 16;
constexpr double kTextFont = 13;
constexpr double kSmallFont = 11;

constexpr double kAdderRadius = 7;
constexpr double kMultiplierRadius = 15;
constexpr double kBarWidth = 7;
constexpr std::string_view kBarFill = "#dddddd";

/// Returns the symbol's class in the SVG.
inline std::string_view name_of(Shape shape) {
  constexpr std::array<std::string_view, 10> kNames{"sample",     "adder", "pass",    "multiplier", "gain",
                                                    "conversion", "delay", "divider", "output",     "track"};
  return kNames[static_cast<size_t>(shape)];
}

inline Text delay_label() {
  return {{"z", Style::Italic}, {"−1", Style::Superscript}};
}

/// Returns the length of wire that a symbol and its label take.
inline double length_of(Shape shape, const Text& label) {
  switch (shape) {
    case Shape::Multiplier: return 2 * kMultiplierRadius;
    case Shape::Gain: return 2 * std::ceil(width_of(label, kSmallFont) / 2);
    case Shape::Conversion:
    case Shape::Delay:
    case Shape::Divider: return 2 * std::ceil(width_of(label, kTextFont) / 2) + 10;
    case Shape::Adder: return 2 * kAdderRadius;
    case Shape::Pass:
    case Shape::Output: return 8;
    case Shape::Sample:
    case Shape::Track: break;
  }
  return 0;
}

inline void draw_symbol(Canvas& canvas, Shape shape, Point at, const Text& label) {
  switch (shape) {
    case Shape::Sample:
      canvas.circle(at, 2.2);
      canvas.text({at.x - 8 - width_of(label, kSymbolFont), at.y + 4}, label, kSymbolFont);
      break;
    case Shape::Output:
      canvas.mark(at, "m-4 -3 l8 3 l-8 3 z", "black");
      canvas.text({at.x + 11, at.y + 4}, label, kSymbolFont);
      break;
    case Shape::Adder:
      canvas.circle(at, kAdderRadius);
      canvas.mark(at, "m-4 0 h8 m-4 -4 v8", "none");
      break;
    case Shape::Pass: canvas.mark(at, "m-4 0 l4 -4 l4 4 l-4 4 z"); break;
    case Shape::Multiplier: {
      const double size = width_of(label, kSymbolFont) < 24 ? kSymbolFont : kTextFont;
      canvas.circle(at, kMultiplierRadius);
      canvas.centred_text({at.x, at.y + 3}, label, size);
      break;
    }
    case Shape::Gain:
      canvas.mark(at, "m-4 -4 l9 4 l-9 4 z");
      canvas.centred_text({at.x, at.y - 8}, label, kSmallFont);
      break;
    case Shape::Conversion:
    case Shape::Delay:
    case Shape::Divider:
      canvas.box(at, length_of(shape, label), 20);
      canvas.centred_text({at.x, at.y + 4}, label, kTextFont);
      break;
    case Shape::Track: break;
  }
}

inline void draw_width(Canvas& canvas, Point at, const Text& label) {
  canvas.mark(at, "m-2 3.5 l4 -7", "none");
  canvas.centred_text({at.x, at.y - 7}, label, kSmallFont);
}

inline void draw_fork(Canvas& canvas, Point at) {
  canvas.circle(at, 1.8, "black");
}

inline void draw_dead_end(Canvas& canvas, Point at) {
  canvas.mark(at, "m0 -4 v8", "none");
}

}  // namespace minfilt::diagram::detail
