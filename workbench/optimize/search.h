#pragma once

#include <optional>
#include <vector>

#include "workbench/optimize/moves.h"

namespace minfilt::workbench {

/// The cheapest design that it finds inside the budget. If there is none: the cheapest of the most accurate.
/// Nothing if no structure can be built.
std::optional<Pick> search(Trials& trials, const std::vector<Structure>& structures, double min_sqnr, int widest_weight,
                           const Breadth& breadth);

}  // namespace minfilt::workbench
