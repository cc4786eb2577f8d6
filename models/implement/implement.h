#pragma once

#include <string_view>

#include "models/cost/cost.h"
#include "models/layer/layer.h"
#include "models/numeric/error.h"

namespace minfilt {

/// Reports that no placement of registers meets the clock. The message gives the path and the best rate.
class ClockMissed : public Error {
 public:
  using Error::Error;
  ClockMissed(const cost::CriticalPath& best, double clock_hz, const cost::Device& device);

  /// Recognises its message, which a study keeps as a point's failure.
  static bool is_cause_of(std::string_view failure);
};

/// Throws ClockMissed if the cost's critical path is too slow for the implementation's clock.
void require_the_clock(const cost::Cost& cost, const Implementation& implementation, const cost::Device& device);

/// These build a design for a device. With the default implementation they do what their namesakes do.
///
///   const Netlist netlist = build_netlist(design, {250e6, Form::Systolic}, device);
///
/// The design's `pipeline` and `multiplier_latency` are the least that a clock leaves. They throw Error.
Netlist build_netlist(const Design& design, const Implementation& implementation, const cost::Device& device);
Layer build_layer(const LayerDesign& design, const Implementation& implementation, const cost::Device& device);

}  // namespace minfilt
