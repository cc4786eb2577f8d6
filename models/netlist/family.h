#pragma once

#include "models/netlist/design.h"

// What a design's algorithm, blocks and points mean.
namespace minfilt::detail {

class Algorithm;

enum class Family { Minimal, Direct, Symmetric, ToomCook, Ffa, Custom };

/// Of a completed design.
Family family_of(const Design& design);

/// Fills in the blocks, the points and the symmetry. Throws Error for options that the family does not take.
void complete_family(Design& design);

/// The proven matrices of a completed design.
Algorithm make_algorithm(const Design& design);

/// Those of one of its directions.
Algorithm make_algorithm(const Design& design, bool is_vertical);

/// A user's matrices, proven. Throws Error.
Algorithm make_algorithm(const Matrices& matrices);

/// Whether equal pre-adder results are delayed and reused. A fast FIR structure's subfilters are such delay lines.
inline bool shares_adders(const Design& design) {
  return design.share_adders || family_of(design) == Family::Ffa;
}

/// The family that works in one direction. In two dimensions, the other may be left to the direct form.
Family family_along(const Design& design, bool is_vertical);

}  // namespace minfilt::detail
