#pragma once

#include <vector>

#include "workbench/optimize/trials.h"

// Steps from one design to others of the same structure.
namespace minfilt::workbench {

/// The values to try for each knob.
using Options = std::array<std::vector<Word>, kKnobs>;

/// Knobs whose effects do not add up.
using Group = std::vector<Knob>;

/// Appends every design that differs from `from` in 1 to `most_knobs` of the group's knobs.
void add_moves(std::vector<Words>& designs, const Words& from, const Group& group, const Options& options,
               int most_knobs);

/// How many designs add_moves() would append, at most.
size_t count_moves(const Options& options, int most_knobs);

/// Takes one measured move from each group, and expects their changes in price and in noise to add up. Gives the
/// combinations that promise to be cheapest near the budget, and are not in `tried`.
std::vector<Words> promising_combinations(const Move& from, const std::vector<std::vector<Move>>& groups,
                                          double min_sqnr, const Trials::Log& tried);

}  // namespace minfilt::workbench
