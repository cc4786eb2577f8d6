#include "models/fast/histogram.h"

#include <algorithm>
#include <cmath>

namespace minfilt::fast {

void Histogram::make_room_for(size_t bin) {
  if (counts_.empty()) first_bin_ = bin;
  if (bin < first_bin_) {
    counts_.insert(counts_.begin(), first_bin_ - bin, 0);
    first_bin_ = bin;
  }
  counts_.resize(std::max(counts_.size(), bin - first_bin_ + 1));
}

void Histogram::include(const Histogram& other) {
  extremes.include(other.extremes);
  for (size_t i = 0; i < other.counts_.size(); ++i) {
    make_room_for(other.first_bin_ + i);
    counts_[other.first_bin_ + i - first_bin_] += other.counts_[i];
  }
}

double Histogram::error_in(const Format& format) const {
  const double step = std::ldexp(1.0, -format.fraction);
  const double top = std::ldexp(step, format.signed_width() - 1) - step;
  double error = 0;
  for (size_t i = 0; i < counts_.size(); ++i) {
    const uint64_t bits = (2 * (first_bin_ + i) + 1) << (kDroppedBits - 1);
    double middle = 0;
    std::memcpy(&middle, &bits, sizeof middle);
    const double clipped = std::max(middle - top, 0.0);
    error +=
        static_cast<double>(counts_[i]) * (middle < step / 2 ? middle * middle : step * step / 12 + clipped * clipped);
  }
  return error;
}

}  // namespace minfilt::fast
