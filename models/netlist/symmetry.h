#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "models/netlist/design.h"

namespace minfilt::detail {

/// The weights' codes, row by row, and one direction to look at them in.
struct Mirror {
  int columns = 1;
  int rows = 1;
  bool is_vertical = false;

  int image_of(int tap) const;

  /// The first tap whose weight breaks the symmetry, if any does.
  std::optional<int> first_break(const std::vector<int64_t>& codes, Symmetry symmetry) const;

  /// Symmetric if the weights are both, as zeros are. None for a single tap, which has nothing to fold.
  Symmetry symmetry_of(const std::vector<int64_t>& codes) const;
};

Mirror mirror_of(const Design& design, bool is_vertical);

}  // namespace minfilt::detail
