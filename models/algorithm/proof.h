#pragma once

#include "models/algorithm/algorithm.h"

namespace minfilt::detail {

/// Throws an Error that names the first wrong output and term, unless a * diag(g * w) * b * x is the correlation.
void prove(const Matrix& b, const Matrix& g, const Matrix& a, const Correlation& across, const Correlation& down);

}  // namespace minfilt::detail
