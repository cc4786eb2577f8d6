#include "tb/bench/reference.h"

#include <algorithm>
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

Reference::Reference(const Design& design, const Weights& weights)
    : weights_(weights),
      input_step_(std::ldexp(1.0, -design.input.fraction)),
      stride_(design.stride),
      row_stride_(design.down().stride),
      width_(design.vertical ? design.image.columns : 0),
      has_residuals_(any_nonzero(weights.residuals)) {
  const size_t columns = weights.columns();
  for (size_t tap = 0; tap < weights.codes.size(); ++tap) {
    offsets_.push_back(tap / columns * width_ + tap % columns);
    const double quantized = std::ldexp(static_cast<double>(weights.codes[tap]), -weights.format.format.fraction);
    weights_as_read_.push_back(quantized + weights.residuals[tap]);
  }
}

void Reference::add_samples(const SampleBlock& block) {
  // Dropping half or more at a time keeps the copying of a wide image's rows in proportion.
  size_t spent = std::min<uint64_t>(position_ - dropped_, codes_.size());
  if (spent < codes_.size() / 2) spent = 0;
  replace_front(codes_, spent, block.codes);
  replace_front(residuals_, spent, block.residuals);
  dropped_ += spent;
  has_residuals_ = has_residuals_ || any_nonzero(block.residuals);
}

Reference::Output Reference::next() {
  Output output;
  const size_t taps = weights_.codes.size();
  const size_t first = position_ - dropped_;
  for (size_t i = 0; i < taps; ++i) output.quantized += Int128{codes_[first + offsets_[i]]} * weights_.codes[i];
  // (x + dx)(w + dw) - xw = x dw + dx (w + dw). Summing only these small terms keeps a double accurate enough,
  // and gives exactly 0 when reading lost nothing.
  for (size_t i = 0; has_residuals_ && i < taps; ++i) {
    output.residual += static_cast<double>(codes_[first + offsets_[i]]) * input_step_ * weights_.residuals[i] +
                       residuals_[first + offsets_[i]] * weights_as_read_[i];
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
