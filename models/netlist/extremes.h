#pragma once

#include <cstdint>
#include <map>

#include "models/netlist/polynomial.h"

// How far a polynomial can go, and what takes it there.
namespace minfilt::detail {

/// The least and the greatest numerator, over all samples and weights in the given ranges.
///
/// They are exact unless more than 12 samples are entangled with more than 12 weights; then they are bounds.
CodeRange numerator_range(const Polynomial& polynomial, const CodeRange& samples, const CodeRange& weights);

/// Codes for some samples by position, or for some weights by tap.
using Assignment = std::map<int, int64_t>;

/// Weights that let the polynomial reach its greatest value, or its least. Where numerator_range() only has bounds,
/// they are the best that a local search finds.
Assignment extreme_weights(const Polynomial& polynomial, const CodeRange& samples, const CodeRange& weights,
                           bool greatest);

/// The samples that make the polynomial greatest, or least, for these weights. Those that do not matter are left out.
Assignment extreme_samples(const Polynomial& polynomial, const CodeRange& samples, const Assignment& weights,
                           bool greatest);

}  // namespace minfilt::detail
