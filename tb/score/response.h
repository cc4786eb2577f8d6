#pragma once

#include <optional>
#include <vector>

#include "models/netlist/netlist.h"
#include "tb/job/mask.h"
#include "tb/stimulus/weights.h"

namespace minfilt::tb {

/// The filter that each output of a tile has if no data are rounded. Rounded coefficients of a fast algorithm give
/// each another, which may reach any sample of the tile.
class LaneFilters {
 public:
  LaneFilters(const Netlist& netlist, const Weights& weights);

  /// Counts the filters that may differ.
  int count() const { return static_cast<int>(lanes_.size()); }

  /// These have weights row by row, and are aligned: the same place in each is the same tap.
  const std::vector<double>& operator[](int lane) const { return lanes_[lane]; }
  const std::vector<double>& as_read() const { return as_read_; }
  int columns() const { return columns_; }

 private:
  int columns_;
  std::vector<double> as_read_;
  std::vector<std::vector<double>> lanes_;
};

/// Each figure is that of the worst lane. None lies beyond kFarthestDecibels.
struct Response {
  Mask mask;
  double gain_db = 0;  ///< The attenuation and the aliasing count from it.
  std::optional<double> ripple_db = {};
  std::optional<double> attenuation_db = {};
  std::optional<double> aliasing_db = {};   ///< How far the strongest alias of any tone lies below the gain.
  std::optional<double> deviation_db = {};  ///< The greatest change from the weights as read, over their peak gain.

  /// Returns by how many decibels the errors could grow, and still be inside the mask.
  double margin_db() const;
  bool meets_mask() const { return margin_db() >= 0; }
};

constexpr double kFarthestDecibels = 300;

/// Throws Error if an image's filter has a mask.
Response measure_response(const Netlist& netlist, const Weights& weights, const Mask& mask);

/// Measures a signal's filter before its weights are rounded, which more bits would come nearer to.
Response response_as_read(const Netlist& netlist, const Weights& weights, const Mask& mask);

}  // namespace minfilt::tb
