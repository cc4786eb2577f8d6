#pragma once

#include <optional>
#include <vector>

namespace minfilt::tb {

/// Its ends are fractions of the Nyquist frequency.
struct Band {
  double low = 0;
  double high = 1;

  bool holds(double frequency) const { return frequency >= low && frequency <= high; }
};

/// A filter's specification. A band without its limit is only measured.
struct Mask {
  std::vector<Band> passbands;
  std::vector<Band> stopbands;
  std::optional<double> ripple_db;       ///< Peak to peak.
  std::optional<double> attenuation_db;  ///< Below the pass bands' mean gain in dB, or with none below the peak.

  bool has_bands() const { return !passbands.empty() || !stopbands.empty(); }
  bool has_limits() const { return ripple_db || attenuation_db; }
};

}  // namespace minfilt::tb
