#pragma once

#include <vector>

#include "models/algorithm/algorithm.h"

// The sources of matrices. Each `split` is cut at the phases of its stride.
namespace minfilt::detail {

/// One multiplier for each tap of each output, and one adder for each output.
/// With a mirror, the two samples that share a weight are added first.
Bilinear direct_block(const Correlation& correlation);
Algorithm direct_algorithm(int taps, int outputs, int stride = 1, int mirror = 0);

/// Cariow and Cariowa's minimal filtering, two outputs a cycle, from blocks of 1, 2 and 3 taps.
Algorithm minimal_algorithm(const std::vector<int>& split, int stride = 1);

/// F(2, 2) with 3 multipliers: minimal's block of 2 taps, and the 2-parallel fast FIR structure.
Bilinear two_parallel_block();

/// The blocks with the fewest multipliers; for 3, 5, 7, 9 and 11 taps, the published ones.
std::vector<int> minimal_split(int taps);

/// A block of M taps takes outputs + M - 1 multipliers, from infinity and the first outputs + M - 2 points.
/// Where there are too few points it is direct, which takes no more with one tap or one output.
Algorithm toom_cook_algorithm(const std::vector<int>& split, int outputs, int stride,
                              const std::vector<Rational>& points);

std::vector<Rational> default_points(int count);

/// The parallel fast FIR structures, cascaded until they give `outputs`.
Algorithm ffa_algorithm(int taps, int outputs, int stride = 1);

/// The 2- and 3-parallel structures of the cascade, outermost first. Empty if none gives `outputs`.
std::vector<int> ffa_cascade(int outputs);

/// A user's matrices as the block. A shorter block drops what its missing taps would need.
Algorithm custom_algorithm(const Algorithm& block, const std::vector<int>& split, int stride);

struct NestingOrder {
  bool pre_add_columns_first = false;  ///< A column's sums can then serve every tile that holds the column.
  bool gather_products_first = false;  ///< Groups of products are summed in both directions at once.
};

/// Two dimensions, as separate stages along the rows and then down the columns.
Algorithm nested(const Algorithm& down, const Algorithm& across, NestingOrder order = {});

/// The same multipliers. Products that enter every output alike are summed first, where that saves adders;
/// and operands that differ only in sign and time get one sign.
Algorithm gathered(const Algorithm& algorithm);

}  // namespace minfilt::detail
