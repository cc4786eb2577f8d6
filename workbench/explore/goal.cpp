#include "workbench/explore/goal.h"

#include <limits>

namespace minfilt::workbench {

const std::vector<std::string>& measure_names() {
  static const std::vector<std::string> names{"multipliers", "dsp", "area", "energy", "bit-cells"};
  return names;
}

std::string to_string(Measure measure) {
  return measure_names()[static_cast<size_t>(measure)];
}

double cost_of(const DesignSummary& summary, Measure measure) {
  const cost::Cost& cost = summary.costing.estimate;
  switch (measure) {
    case Measure::Multipliers: return summary.resources.multipliers;
    case Measure::Dsp: return static_cast<double>(cost.usage.dsp);
    case Measure::Area: return static_cast<double>(cost.usage.area);
    case Measure::Energy: return cost.energy_per_output;
    case Measure::BitCells: break;
  }
  return static_cast<double>(summary.resources.bit_cells());
}

double sqnr_of(const Measurements& measured) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  return measured.accuracy ? measured.accuracy->sqnr_db.value_or(kInfinity) : -kInfinity;
}

}  // namespace minfilt::workbench
