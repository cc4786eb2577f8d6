#include "tb/bench/reference.h"

#include <cmath>

namespace minfilt::tb {
namespace {

bool any_nonzero(const std::vector<double>& values) {
  return std::any_of(values.begin(), values.end(), [](double value) { return value != 0; });
}

template <class Value>
void replace_front(std::vector<Value>& values, size_t dropped, const std::vector<Value>& added) {
  values.erase(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(dropped));
  values.insert(values.end(), added.begin(), added.end());
}

}  // namespace

Reference::Reference(const Format& input, const Weights& weights)
    : weights_(weights), input_step_(std::ldexp(1.0, -input.fraction)), has_residuals_(any_nonzero(weights.residuals)) {
  for (size_t tap = 0; tap < weights.codes.size(); ++tap) {
    const double quantized = std::ldexp(static_cast<double>(weights.codes[tap]), -weights.format.format.fraction);
    weights_as_read_.push_back(quantized + weights.residuals[tap]);
  }
}

void Reference::add_samples(const SampleBlock& block) {
  replace_front(codes_, position_, block.codes);
  replace_front(residuals_, position_, block.residuals);
  position_ = 0;
  has_residuals_ = has_residuals_ || any_nonzero(block.residuals);
}

Reference::Output Reference::next() {
  Output output;
  const size_t taps = weights_.codes.size();
  for (size_t i = 0; i < taps; ++i) output.quantized += Int128{codes_[position_ + i]} * weights_.codes[i];
  // (x + dx)(w + dw) - xw = x dw + dx (w + dw). Summing only these small terms keeps a double accurate enough,
  // and gives exactly 0 when reading lost nothing.
  for (size_t i = 0; has_residuals_ && i < taps; ++i) {
    output.residual += static_cast<double>(codes_[position_ + i]) * input_step_ * weights_.residuals[i] +
                       residuals_[position_ + i] * weights_as_read_[i];
  }
  ++position_;
  return output;
}

}  // namespace minfilt::tb
