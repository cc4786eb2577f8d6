#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "models/netlist/design.h"

namespace minfilt::detail {

/// A reflection, in one direction, of weights that are laid out row by row.
struct Mirror {
  int columns = 1;
  int rows = 1;
  bool is_vertical = false;

  int image_of(int tap) const;

  /// Returns the first tap whose weight breaks the symmetry, if any does.
  std::optional<int> first_break(const std::vector<int64_t>& codes, Symmetry symmetry) const;

  /// Returns Symmetric if the weights have both symmetries, as zeros do, and None for a single tap.
  Symmetry symmetry_of(const std::vector<int64_t>& codes) const;
};

Mirror mirror_of(const Design& design, bool is_vertical);

}  // namespace minfilt::detail
