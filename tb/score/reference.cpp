#include "tb/score/reference.h"

#include <cmath>
#include <utility>

#include "tb/stimulus/residuals.h"

namespace minfilt::tb {

Reference::Reference(const Design& design, const Weights& weights, SampleBlock samples)
    : weights_(weights),
      input_step_(std::ldexp(1.0, -design.input.fraction)),
      stride_(design.stride),
      row_stride_(design.down().stride),
      width_(design.vertical ? design.image.columns : 0),
      samples_(std::move(samples)),
      has_residuals_(any_nonzero(weights.residuals) || any_nonzero(samples_.residuals)) {
  const size_t columns = weights.columns();
  for (size_t tap = 0; tap < weights.codes.size(); ++tap) {
    offsets_.push_back(tap / columns * width_ + tap % columns);
    const double quantized = std::ldexp(static_cast<double>(weights.codes[tap]), -weights.format.format.fraction);
    weights_as_read_.push_back(quantized + weights.residuals[tap]);
  }
}

Reference::Output Reference::next() {
  Output output;
  const size_t taps = weights_.codes.size();
  const int64_t* codes = &samples_.codes[position_];
  const double* residuals = &samples_.residuals[position_];
  for (size_t i = 0; i < taps; ++i) output.quantized += Int128{codes[offsets_[i]]} * weights_.codes[i];
  // (x + dx)(w + dw) - xw = x dw + dx (w + dw). Summing only these small terms keeps a double accurate enough,
  // and gives exactly 0 when reading lost nothing.
  for (size_t i = 0; has_residuals_ && i < taps; ++i) {
    output.residual += static_cast<double>(codes[offsets_[i]]) * input_step_ * weights_.residuals[i] +
                       residuals[offsets_[i]] * weights_as_read_[i];
  }
  move_on();
  return output;
}

void Reference::move_on() {
  if (width_ != 0 && position_ % width_ + stride_ + weights_.columns() > width_) {
    position_ = (position_ / width_ + row_stride_) * width_;
  } else {
    position_ += stride_;
  }
}

}  // namespace minfilt::tb
