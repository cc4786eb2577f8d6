#pragma once

#include <vector>

#include "models/algorithm/algorithm.h"

// These make the matrices of each family. Every `split` must be cut at the phases of its stride.
namespace minfilt::detail {

/// The direct form has one multiplier for each tap of each output, and one adder for each output. With a mirror, the
/// two samples that share a weight are added first.
Bilinear direct_block(const Correlation& correlation);
Algorithm direct_algorithm(int taps, int outputs, int stride = 1, int mirror = 0);

/// Builds Cariow and Cariowa's minimal filtering, two outputs a cycle, from blocks of 1, 2 and 3 taps.
Algorithm minimal_algorithm(const std::vector<int>& split, int stride = 1);

/// Returns F(2, 2) with 3 multipliers. It is both minimal's block of 2 taps and the 2-parallel fast FIR structure.
Bilinear two_parallel_block();

/// Returns the blocks with the fewest multipliers. For 3, 5, 7, 9 and 11 taps they are the published ones.
std::vector<int> minimal_split(int taps);

/// A block of M taps takes outputs + M - 1 multipliers, from infinity and the first outputs + M - 2 points. A block of
/// one tap or one output is direct unless the points suit it, since that takes no more multipliers.
Algorithm toom_cook_algorithm(const std::vector<int>& split, int outputs, int stride,
                              const std::vector<Rational>& points);

std::vector<Rational> default_points(int count);

/// Searches simple points for the least product of one block's noise gain and its adders.
std::vector<Rational> best_points(int taps, int outputs);

/// Beyond these, most terms wrap around and need a product of their own.
constexpr int kLongestSfcBlock = 11;
constexpr int kMostSfcOutputs = 11;

/// Builds symbolic Fourier convolution, whose B and A hold only 0, 1 and -1.
Algorithm sfc_algorithm(const std::vector<int>& split, int outputs, int stride);

/// Returns the blocks with the fewest multipliers.
std::vector<int> sfc_split(int taps, int outputs);

/// Returns the non-separable form of two such algorithms, or nothing if it saves no multiplier.
std::optional<Algorithm> joint_sfc(const Algorithm& down, const std::vector<int>& split_down, const Algorithm& across,
                                   const std::vector<int>& split_across);

/// Cascades the parallel fast FIR structures until they give `outputs`.
Algorithm ffa_algorithm(int taps, int outputs, int stride = 1);

/// Returns the cascade's 2- and 3-parallel structures, outermost first, or none if no cascade gives `outputs`.
std::vector<int> ffa_cascade(int outputs);

/// Uses a user's matrices as the block. A shorter block drops what its missing taps would need.
Algorithm custom_algorithm(const Algorithm& block, const std::vector<int>& split, int stride);

struct NestingOrder {
  bool pre_add_columns_first = false;  ///< A column's sums can then serve every tile that holds the column.
  bool gather_products_first = false;  ///< Groups of products are summed in both directions at once.
};

/// Builds a two-dimensional algorithm from separate stages along the rows and down the columns.
Algorithm nested(const Algorithm& down, const Algorithm& across, NestingOrder order = {});

/// Keeps the multipliers, and regroups the adders. Products that enter every output alike are summed first, where that
/// saves adders. Operands that differ only in sign and time get one sign.
Algorithm gathered(const Algorithm& algorithm);

}  // namespace minfilt::detail
