#pragma once

#include <vector>

#include "models/algorithm/algorithm.h"

namespace minfilt::detail {

/// One multiplier for each tap of each output, and one adder for each output.
Algorithm direct_algorithm(int taps, int outputs);

/// Cariow and Cariowa's minimal filtering, two outputs a cycle, from blocks of 1, 2 and 3 taps.
Algorithm minimal_algorithm(const std::vector<int>& split);

/// The blocks with the fewest multipliers; for 3, 5, 7, 9 and 11 taps, the published ones.
std::vector<int> minimal_split(int taps);

}  // namespace minfilt::detail
