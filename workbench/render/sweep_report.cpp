#include <fmt/format.h>
#include <algorithm>
#include <set>

#include "workbench/render/phrases.h"
#include "workbench/render/study_report.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

/// A front means little without error figures, or across different filters.
bool shows_front(const Study& study) {
  std::set<std::string> taps;
  for (const Point& point : study.points) {
    if (point.record.has("error.sqnr_db")) taps.insert(point.record.text("design.taps"));
  }
  return taps.size() == 1;
}

std::string describe_front(const Study& study) {
  const auto is_device = [](const Axis& axis) { return axis.key == "device"; };
  const bool by_device =
      depends_on_device(study.goal.measure) && std::any_of(study.axes.begin(), study.axes.end(), is_device);
  const bool by_clock =
      std::any_of(study.axes.begin(), study.axes.end(), [](const Axis& axis) { return axis.key == "clock"; });
  return fmt::format("pareto: no other point{}{} is as good in both {} per output and SQNR, and better in one.\n",
                     study.shard.count > 1 ? " of this shard" : "",
                     std::string(by_device ? " on its device" : "") + (by_clock ? " at its clock" : ""),
                     noun_of(study.goal.measure));
}

std::string describe_cheapest(const Study& study) {
  if (!study.has_a_budget()) return "";
  const std::vector<size_t> cheapest = cheapest_within_budget(study);
  if (cheapest.empty()) return "\nNo point " + describe_meeting(study.goal.min_sqnr, study.has_a_mask()) + ".\n";
  std::string text = "\n" + introduce_cheapest(study) + ":\n";
  for (const size_t position : cheapest) text.append("  ").append(printable(describe_point(study, position))) += '\n';
  return text;
}

}  // namespace

Grid point_grid(const Study& study, const std::vector<Grid::Column>& columns) {
  Grid grid(study.varied_keys(), columns);
  for (size_t i = 0; i < study.points.size(); ++i)
    grid.add_row(study.values_of(i), study.points[i].record, study.points[i].pareto);
  return grid;
}

bool has_estimated_cycles(const Study& study) {
  return study.any([](const Record& record) { return record.flag("platform.total_is_estimate"); });
}

std::string describe_point(const Study& study, size_t position) {
  const Record& record = study.points[position].record;
  return fmt::format(
      "{}, with {} and {}",
      study.axes.empty() ? "the one design" : describe_values(study.varied_keys(), study.values_of(position)),
      describe_cost(record, study.goal.measure), describe_error(record));
}

std::string describe_questions(const Study& study) {
  std::string keys;
  for (const size_t axis : question_axes(study)) keys += (keys.empty() ? "" : " and ") + study.axes[axis].key;
  return keys;
}

std::string introduce_cheapest(const Study& study) {
  const std::string questions = describe_questions(study);
  const bool counts = study.goal.measure == Measure::Dsp || study.goal.measure == Measure::Multipliers;
  return fmt::format("Cheapest {}{}{}", describe_budget(study.goal.min_sqnr, study.has_a_mask()),
                     counts ? ", and smallest among equals" : "",
                     questions.empty() ? "" : ", for each " + questions + " where a point reaches that");
}

std::string describe_sweep(const Study& study) {
  const bool with_front = shows_front(study);
  const bool with_cost = study.shows_cost();
  const bool with_synthesis = study.first_built().has("synthesis.area");
  const auto area = [](const Record& record) {
    return Grid::Cell{record.text("cost.area") + " " + unit_of(record, Measure::Area)};
  };
  const Grid grid = point_grid(study, {figure("resources.multipliers"),
                                       figure("resources.two_input_adders"),
                                       figure("resources.constant_adders").only_if(study.any([](const Record& record) {
                                         return record.count("resources.constant_adders") > 0;
                                       })),
                                       figure("resources.register_bits"),
                                       figure("resources.bit_cells"),
                                       figure("cost.dsp").only_if(with_cost),
                                       derived("area", area).only_if(with_cost),
                                       figure("cost.energy_per_output", "{:.1f}").only_if(with_cost),
                                       figure("synthesis.dsp").only_if(with_synthesis),
                                       figure("synthesis.area").only_if(with_synthesis),
                                       figure("cost.fmax_mhz").only_if(with_cost && study.has("cost.fmax_mhz")),
                                       figure("synthesis.fmax_mhz").only_if(study.has("synthesis.fmax_mhz")),
                                       figure("cycles.total"),
                                       figure("platform.bound_by").only_if(study.has("platform.bound_by")),
                                       figure("cycles.latency"),
                                       figure("error.max_abs"),
                                       figure("error.sqnr_db"),
                                       figure("response.ripple_db").only_if(study.has("response.ripple_db")),
                                       figure("response.attenuation_db").only_if(study.has("response.attenuation_db")),
                                       figure("error.overflows"),
                                       front_column(with_front ? "pareto" : "", with_front ? "*" : "")});
  return grid.to_string() +
         "\nadders: counted as 2-input adders. bit cells: partial-product, adder, divider and stored bits.\n" +
         (has_estimated_cycles(study) ? std::string(kEstimatedCycles) + '\n' : "") +
         (with_front ? describe_front(study) : "") + describe_cheapest(study);
}

}  // namespace minfilt::workbench
