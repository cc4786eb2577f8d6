#pragma once

#include "models/cost/dsp.h"

namespace minfilt::cost {

/// Counts the layers of 3:2 compressors that leave two rows.
int tree_layers(int rows);

/// The times, in nanoseconds, at which a wire's lowest and its highest bit settle.
struct Arrival {
  double low = 0;
  double high = 0;
};

/// What one signal adds to the paths through it. An adder may begin with its operands' low bits, so the ripples of
/// several adders in a row overlap, unless they look ahead.
struct Hop {
  Arcs arcs;
  int ripple_bits = 0;
  int skipped_bits = 0;        ///< The low bits that it drops, and whose ripple its own lowest bit waits for.
  bool needs_all = false;      ///< It begins only once all bits of its operands have settled.
  bool ends_together = false;  ///< Each of its bits depends on the highest.

  /// Adds cells that a routed wire leads to.
  void add_cells(Arc arc, double count);
  void add_gates(double levels);
  void add_adder(int inputs, int width);
  void add_multiplier(const Factors& factors, const DspTiling& tiling, int joining_adders);
  void add_divider(int steps, int64_t divisor);
  void add_selection(const Node& node, const Timing& timing);
  void add_conversion(const Node& node, const Timing& timing);
};

/// A hop on one device.
struct TimedHop {
  TimedHop() = default;
  TimedHop(const Hop& hop, const Timing& timing);

  Arrival after(Arrival operands) const;

  /// Returns its delay between two registers.
  double alone() const { return fixed + ripple; }

  double fixed = 0;
  double ripple = 0;
  double skipped = 0;
  bool needs_all = false;
  bool ends_together = false;
};

/// Returns the levels of a tree of gates. They are fractional, since the neighbouring logic fills a gate's spare
/// inputs.
double gate_levels(double inputs, const Timing& timing);

/// Returns what every path spends on its two registers.
inline double register_delay(const Timing& timing) {
  return timing.delays[Arc::Register] + timing.delays[Arc::Route];
}

}  // namespace minfilt::cost
