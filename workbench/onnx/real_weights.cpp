#include "workbench/onnx/real_weights.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace minfilt::workbench {

RealWeights::RealWeights(const double* values, size_t count, std::vector<double> factors)
    : factors_(std::move(factors)) {
  const auto is_a_float = [](double value) {
    return std::abs(value) <= std::numeric_limits<float>::max() && static_cast<float>(value) == value;
  };
  if (std::all_of(values, values + count, is_a_float)) {
    floats_.assign(values, values + count);
  } else {
    doubles_.assign(values, values + count);
  }
}

void RealWeights::copy_to(size_t first_channel, size_t channels, double* weights) const {
  const auto scale = [&](const auto& values) {
    const size_t count = values.size() / factors_.size();
    for (size_t channel = first_channel; channel < first_channel + channels; ++channel, weights += count) {
      const double factor = factors_[channel];
      for (size_t i = 0; i < count; ++i) weights[i] = values[channel * count + i] * factor;
    }
  };
  return doubles_.empty() ? scale(floats_) : scale(doubles_);
}

std::vector<double> RealWeights::all() const {
  std::vector<double> weights(floats_.size() + doubles_.size());
  if (!empty()) copy_to(0, factors_.size(), weights.data());
  return weights;
}

}  // namespace minfilt::workbench
