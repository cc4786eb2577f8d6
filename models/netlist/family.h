#pragma once

#include "models/netlist/design.h"

// These interpret a design's algorithm, blocks and points.
namespace minfilt::detail {

class Algorithm;

enum class Family { Minimal, Direct, Symmetric, ToomCook, Ffa, Sfc, Custom };

/// The design must be completed.
Family family_of(const Design& design);

/// Fills in the blocks, the points and the symmetry. Throws Error for options that the family does not take.
void complete_family(Design& design);

/// Returns the proven matrices of a completed design.
Algorithm make_algorithm(const Design& design);

/// Returns the proven matrices of one direction of a completed design.
Algorithm make_algorithm(const Design& design, bool is_vertical);

/// Proves a user's matrices. Throws Error.
Algorithm make_algorithm(const Matrices& matrices);

/// Returns whether equal pre-adder results are delayed and reused, as a fast FIR structure's subfilters always are.
inline bool shares_adders(const Design& design) {
  return design.share_adders || family_of(design) == Family::Ffa;
}

/// Returns the family that works in one direction. In two dimensions, one direction may be left to the direct form.
Family family_along(const Design& design, bool is_vertical);

}  // namespace minfilt::detail
