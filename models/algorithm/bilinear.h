#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "models/algorithm/matrix.h"

namespace minfilt::detail {

/// The matrices of y = A_k ... A_1 * diag(G * w) * B_j ... B_1 * x, while they are put together. Nothing is proven yet.
struct Bilinear {
  std::vector<Matrix> pre_adders;
  Matrix coefficients;
  std::vector<Matrix> post_adders;
};

/// Adds a block's stages beside those of `whole`. The block's sample or tap i becomes number first + i * step, and its
/// outputs follow those already there. If one of the two has fewer stages, wires fill the rest.
void place_beside(Bilinear& whole, const Bilinear& block, int first_sample, int first_tap, int step);

/// Returns the number of taps in each nonempty phase. Phase p holds the taps p, p + stride, p + 2 * stride, ...
std::vector<int> phase_sizes(int taps, int stride);

/// Lays the blocks along phase 0, then phase 1 and so on, and cuts them where a phase ends.
std::vector<int> cut_at_phases(const std::vector<int>& split, int stride);

/// Sums one block for each entry of `split`, which is cut at the phases. `block_of` takes a number of taps.
Bilinear sum_of_blocks(const std::vector<int>& split, int outputs, int stride,
                       const std::function<Bilinear(int)>& block_of);

/// Returns the block for its first `taps` taps, without the hardware that only the other taps need.
Bilinear truncated(Bilinear block, int taps);

/// Removes and returns the first stage if it only sums groups of its inputs, each once. Otherwise it returns nothing.
std::optional<Matrix> take_gathering(std::vector<Matrix>& stages);

/// Removes the adders and multipliers that no output depends on.
Bilinear pruned(Bilinear matrices);

/// Moves odd denominators from B and A, of one stage each, into G, because adders can only shift.
Bilinear with_shifts_alone(Bilinear block);

}  // namespace minfilt::detail
