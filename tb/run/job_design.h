#pragma once

#include <optional>

#include "tb/job/job.h"
#include "tb/stimulus/weights.h"

namespace minfilt::tb {

/// As few blocks as `longest` allows in each phase: all of that size but the last, or as equal as can be.
std::vector<int> blocks_of(const Direction& direction, int longest, bool evenly);

/// Gives a design that has its taps the blocks that the job asks for, in each direction.
void choose_blocks(Design& design, const Job& job);

/// The job's design, with the kernel's size, the formats and the symmetry that its stimulus gives.
/// `image` is the input's size without padding. Throws Error.
Design design_for(const Job& job, const Weights& weights, const Format& input, std::optional<Shape> image);

/// The job's implementation, with the margins and the fold that suit the design. Throws Error.
Implementation implementation_for(const Job& job, const Design& design);

/// What the symmetric algorithm would make of weights that another is given.
struct Folding {
  Symmetry across = Symmetry::None;
  Symmetry down = Symmetry::None;
  int multipliers = 0;  ///< For as many outputs a cycle.
};

/// Counts the multipliers of the direct form that is folded so, for as many outputs in as many cycles.
int conventional_multipliers(const Design& design, const Folding& folding, int fold);

/// Nothing if the design is folded already, or the weights do not allow it.
std::optional<Folding> possible_folding(const Design& design, const Weights& weights, int fold);

}  // namespace minfilt::tb
