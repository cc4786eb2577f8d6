#pragma once

#include <cstdint>
#include <map>

#include "models/netlist/polynomial.h"

// These find a polynomial's extremes, and the samples and weights that reach them.
namespace minfilt::detail {

/// Returns the least and the greatest numerator, over all samples and weights in the given ranges.
///
/// They are exact unless more than 12 samples are entangled with more than 12 weights; then they are bounds.
CodeRange numerator_range(const Polynomial& polynomial, const CodeRange& samples, const CodeRange& weights);

/// Codes for some samples by position, or for some weights by tap.
using Assignment = std::map<int, int64_t>;

/// Returns weights that let the polynomial reach its greatest or least value. Where numerator_range() only has bounds,
/// they are the best that a local search finds.
Assignment extreme_weights(const Polynomial& polynomial, const CodeRange& samples, const CodeRange& weights,
                           bool greatest);

/// Returns the samples that make the polynomial greatest or least for these weights. It omits irrelevant ones.
Assignment extreme_samples(const Polynomial& polynomial, const CodeRange& samples, const Assignment& weights,
                           bool greatest);

}  // namespace minfilt::detail
