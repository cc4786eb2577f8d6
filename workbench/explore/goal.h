#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tb/run/summary.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

/// What "cheap" means.
enum class Measure { Multipliers, Dsp, Area, Energy, BitCells };

/// In the order of Measure, as --minimize spells them.
const std::vector<std::string>& measure_names();
std::string to_string(Measure measure);

inline bool depends_on_device(Measure measure) {
  return measure != Measure::BitCells && measure != Measure::Multipliers;
}

/// Of the whole design; but energy is for one output.
double cost_of(const DesignSummary& summary, Measure measure);

/// So that designs with more outputs a cycle compare fairly.
double cost_per_output(const DesignSummary& summary, Measure measure);

/// Infinite with no error; minus infinity with no reference.
double sqnr_of(const Measurements& measured);

struct Goal {
  Measure measure = Measure::BitCells;
  std::optional<double> min_sqnr = {};
};

}  // namespace minfilt::workbench
