#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tb/run/summary.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

/// What "cheap" means.
enum class Measure { Multipliers, Dsp, Area, Energy, BitCells };

/// The names are in the order of Measure, as --minimize spells them.
const std::vector<std::string>& measure_names();
std::string to_string(Measure measure);

inline bool depends_on_device(Measure measure) {
  return measure != Measure::BitCells && measure != Measure::Multipliers;
}

/// The cost is the whole design's, but energy is for one output.
double cost_of(const DesignSummary& summary, Measure measure);

/// The SQNR is infinite with no error, and minus infinity with no reference.
double sqnr_of(const Measurements& measured);

struct Goal {
  Measure measure = Measure::BitCells;
  std::optional<double> min_sqnr = {};
};

}  // namespace minfilt::workbench
