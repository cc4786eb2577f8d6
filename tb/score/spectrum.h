#pragma once

#include <complex>
#include <vector>

namespace minfilt::tb {

using Spectrum = std::vector<std::complex<double>>;

/// Returns the discrete Fourier transform of the values, filled up with zeros to `points`, a power of two.
Spectrum fourier_transform(Spectrum values, size_t points);

/// Returns it at one frequency, as a fraction of Nyquist's.
std::complex<double> transform_at(const Spectrum& values, double frequency);

}  // namespace minfilt::tb
