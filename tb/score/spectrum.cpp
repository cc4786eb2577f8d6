#include "tb/score/spectrum.h"

#include <cmath>

namespace minfilt::tb {

Spectrum fourier_transform(Spectrum values, size_t points) {
  values.resize(points);
  Spectrum turns(points / 2);
  for (size_t i = 0; i < turns.size(); ++i)
    turns[i] = std::polar(1.0, -M_PI * static_cast<double>(i) / static_cast<double>(turns.size()));
  // Stockham's order of the butterflies needs no reversal of bits.
  Spectrum next(points);
  for (size_t stride = 1; stride < points; stride *= 2) {
    for (size_t first = 0; first < points / 2; first += stride) {
      for (size_t i = first; i < first + stride; ++i) {
        next[first + i] = values[i] + values[i + points / 2];
        next[first + i + stride] = (values[i] - values[i + points / 2]) * turns[first];
      }
    }
    values.swap(next);
  }
  return values;
}

std::complex<double> transform_at(const Spectrum& values, double frequency) {
  const std::complex<double> turn = std::polar(1.0, -M_PI * frequency);
  std::complex<double> sum;
  for (auto value = values.rbegin(); value != values.rend(); ++value) sum = sum * turn + *value;
  return sum;
}

}  // namespace minfilt::tb
