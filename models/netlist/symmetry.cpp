#include "models/netlist/symmetry.h"

namespace minfilt::detail {

int Mirror::image_of(int tap) const {
  const int row = tap / columns;
  const int column = tap % columns;
  return is_vertical ? (rows - 1 - row) * columns + column : row * columns + columns - 1 - column;
}

std::optional<int> Mirror::first_break(const std::vector<int64_t>& codes, Symmetry symmetry) const {
  if (symmetry == Symmetry::None) return std::nullopt;
  for (int tap = 0; tap < rows * columns; ++tap) {
    if (codes[image_of(tap)] != (symmetry == Symmetry::Symmetric ? codes[tap] : -codes[tap])) return tap;
  }
  return std::nullopt;
}

Symmetry Mirror::symmetry_of(const std::vector<int64_t>& codes) const {
  if ((is_vertical ? rows : columns) == 1) return Symmetry::None;
  for (const Symmetry symmetry : {Symmetry::Symmetric, Symmetry::Antisymmetric}) {
    if (!first_break(codes, symmetry)) return symmetry;
  }
  return Symmetry::None;
}

Mirror mirror_of(const Design& design, bool is_vertical) {
  return {design.taps, design.down().taps, is_vertical};
}

}  // namespace minfilt::detail
