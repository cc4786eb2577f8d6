#include "models/algorithm/noise.h"

#include <algorithm>

namespace minfilt::detail {
namespace {

std::vector<double> row_energies(const Matrix& matrix) {
  std::vector<double> energies;
  for (const Row& row : matrix.rows) {
    double& energy = energies.emplace_back();
    for (const Entry& entry : row) {
      const auto value = entry.value.convert_to<double>();
      energy += value * value;
    }
  }
  return energies;
}

}  // namespace

// A factor's rounding error is in proportion to the size that its binary point is placed for. The other factor and the
// post-adders amplify it.
NoiseGain noise_gain(const Bilinear& matrices) {
  const std::vector<double> data = row_energies(combined(matrices.pre_adders));
  const std::vector<double> coefficients = row_energies(matrices.coefficients);
  const std::vector<double> uses = row_energies(transposed(combined(matrices.post_adders)));
  const double largest_data = *std::max_element(data.begin(), data.end());
  const double largest_coefficient = *std::max_element(coefficients.begin(), coefficients.end());
  const double direct = static_cast<double>(matrices.coefficients.columns) * matrices.post_adders.back().height();
  NoiseGain gain{0, 0};
  for (size_t i = 0; i < uses.size(); ++i) {
    gain.own_points += uses[i] * data[i] * coefficients[i];
    gain.shared_point += uses[i] * (largest_data * coefficients[i] + data[i] * largest_coefficient) / 2;
  }
  return {gain.own_points / direct, gain.shared_point / direct};
}

}  // namespace minfilt::detail
