#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tb/run/summary.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

constexpr int kMostMultipliersPrinted = 256;

/// Dense rows of exact fractions, such as "-1/2".
using MatrixText = std::vector<std::vector<std::string>>;

struct MatricesText {
  MatrixText b;  ///< The product of the pre-adder stages.
  MatrixText g;
  MatrixText a;  ///< The product of the post-adder stages.
};

/// The algorithm's NoiseGain, to hundredths of a decibel.
struct NoiseDecibels {
  double own_points;
  double shared_point;
};

NoiseDecibels noise_of(const Design& design);

/// Gives nothing for a design of over kMostMultipliersPrinted multipliers.
std::optional<MatricesText> matrices_of(const DesignSummary& summary);

/// Shows the matrices under their formula. In two dimensions they are those of each direction, which are far smaller.
std::string describe_matrices(const DesignSummary& summary);

}  // namespace minfilt::workbench
