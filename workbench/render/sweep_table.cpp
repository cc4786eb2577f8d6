#include "workbench/render/sweep_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "workbench/render/phrases.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

using Cells = std::vector<std::string>;

struct CsvColumn {
  const char* name;
  std::string (*cell)(const Outcome&);
};

template <class Value>
std::string text(const Value& value) {
  return fmt::format("{}", value);
}

constexpr std::array<CsvColumn, 16> kCsvColumns{{
    {"algorithm", [](const Outcome& o) { return o.summary.design.algorithm; }},
    {"taps", [](const Outcome& o) { return describe_taps(o.summary.design); }},
    {"multipliers", [](const Outcome& o) { return text(o.summary.resources.multipliers); }},
    {"adders", [](const Outcome& o) { return describe_adders(o.summary.resources); }},
    {"two_input_adders", [](const Outcome& o) { return text(o.summary.resources.two_input_adders); }},
    {"register_bits", [](const Outcome& o) { return text(o.summary.resources.register_bits()); }},
    {"bit_cells", [](const Outcome& o) { return text(o.summary.resources.bit_cells()); }},
    {"output_width", [](const Outcome& o) { return text(o.summary.stages[Stage::Output].format.width); }},
    {"cycles", [](const Outcome& o) { return text(o.measured.cycles.total); }},
    {"latency", [](const Outcome& o) { return text(o.measured.cycles.latency); }},
    {"stalled", [](const Outcome& o) { return text(o.measured.cycles.stalled); }},
    {"samples_out", [](const Outcome& o) { return text(o.measured.samples_out); }},
    {"checksum", [](const Outcome& o) { return text(o.measured.checksum); }},
    {"max_abs", [](const Outcome& o) { return o.measured.accuracy ? text(o.measured.accuracy->max_abs) : ""; }},
    {"sqnr_db",
     [](const Outcome& o) {
       const std::optional<Accuracy>& accuracy = o.measured.accuracy;
       return accuracy ? (accuracy->sqnr_db ? text(*accuracy->sqnr_db) : "inf") : "";
     }},
    {"overflows", [](const Outcome& o) { return text(o.measured.total_overflows()); }},
}};

constexpr std::array<CsvColumn, 9> kCostColumns{{
    {"device", [](const Outcome& o) { return o.summary.costing.device->name; }},
    {"dsp", [](const Outcome& o) { return text(o.summary.costing.estimate.usage.dsp); }},
    {"area", [](const Outcome& o) { return text(o.summary.costing.estimate.usage.area); }},
    {"area_unit", [](const Outcome& o) { return o.summary.costing.device->logic_unit; }},
    {"energy_per_output_pj",
     [](const Outcome& o) { return fmt::format("{:.4g}", o.summary.costing.estimate.energy_per_output); }},
    {"logic", [](const Outcome& o) { return text(o.summary.costing.estimate.usage.logic); }},
    {"device_register_bits", [](const Outcome& o) { return text(o.summary.costing.estimate.usage.register_bits); }},
    {"memory_bits", [](const Outcome& o) { return text(o.summary.costing.estimate.memory_bits); }},
    {"logic_depth", [](const Outcome& o) { return text(o.summary.costing.estimate.logic_depth); }},
}};

template <int64_t cost::Usage::*kFigure>
std::string synthesized(const Outcome& outcome) {
  const std::optional<Synthesis>& synthesis = outcome.summary.costing.synthesis;
  return synthesis ? text(synthesis->usage.*kFigure) : "";
}

constexpr std::array<CsvColumn, 2> kSynthesisColumns{
    {{"synthesis_dsp", synthesized<&cost::Usage::dsp>}, {"synthesis_area", synthesized<&cost::Usage::area>}}};

constexpr std::array<CsvColumn, 3> kPlatformColumns{{
    {"datapath_cycles",
     [](const Outcome& o) { return o.measured.platform ? text(o.measured.platform->datapath_cycles) : ""; }},
    {"memory_cycles",
     [](const Outcome& o) { return o.measured.platform ? text(o.measured.platform->memory_cycles) : ""; }},
    {"bound_by",
     [](const Outcome& o) { return std::string(o.measured.platform ? o.measured.platform->bound_by() : ""); }},
}};

bool has_platform(const Sweep& sweep) {
  return std::any_of(sweep.points.begin(), sweep.points.end(),
                     [](const Point& point) { return point.outcome && point.outcome->measured.platform; });
}

std::string note_on_estimates(const Sweep& sweep) {
  const bool has_one = std::any_of(sweep.points.begin(), sweep.points.end(), [](const Point& point) {
    return point.outcome && point.outcome->measured.platform.value_or(PlatformReport{}).is_estimate;
  });
  return has_one ? std::string(kEstimatedCycles) + '\n' : "";
}

/// All points are asked for the same figures. A shard may have built none.
Costing some_costing(const Sweep& sweep) {
  const auto built = std::find_if(sweep.points.begin(), sweep.points.end(),
                                  [](const Point& point) { return point.outcome.has_value(); });
  return built == sweep.points.end() ? Costing{} : built->outcome->summary.costing;
}

Cells cost_titles(const Costing& costing) {
  if (!costing.is_asked_for) return {};
  if (!costing.synthesis) return {"DSP", "area", "pJ/output"};
  return {"DSP", "area", "pJ/output", "Yosys DSP", "Yosys area"};
}

Cells cost_cells(const Outcome& outcome) {
  const Costing& costing = outcome.summary.costing;
  const cost::Cost& cost = costing.estimate;
  if (!costing.is_asked_for) return {};
  Cells cells{text(cost.usage.dsp), fmt::format("{} {}", cost.usage.area, costing.device->logic_unit),
              fmt::format("{:.1f}", cost.energy_per_output), synthesized<&cost::Usage::dsp>(outcome),
              synthesized<&cost::Usage::area>(outcome)};
  cells.resize(cost_titles(costing).size());
  return cells;
}

Cells keys_of(const Sweep& sweep) {
  Cells keys;
  for (const Axis& axis : sweep.axes) keys.push_back(axis.key);
  return keys;
}

Cells joined(Cells front, const Cells& back) {
  front.insert(front.end(), back.begin(), back.end());
  return front;
}

/// A front means little without error figures, or across different filters.
bool shows_front(const Sweep& sweep) {
  std::set<std::string> taps;
  for (const Point& point : sweep.points) {
    if (point.outcome && point.outcome->measured.accuracy) taps.insert(describe_taps(point.outcome->summary.design));
  }
  return taps.size() == 1;
}

Cells table_cells(const Point& point, bool with_platform, bool with_front) {
  if (!point.outcome) return {"not built: " + point.failure};
  const auto& [summary, measured] = *point.outcome;
  const std::optional<Accuracy>& accuracy = measured.accuracy;
  const char* const pareto_mark = with_front && point.pareto ? "*" : "";
  const Resources& resources = summary.resources;
  const Cells counts{text(resources.multipliers), text(resources.two_input_adders), text(resources.register_bits()),
                     text(resources.bit_cells())};
  Cells timing{text(measured.cycles.total)};
  if (with_platform) timing.push_back(kPlatformColumns.back().cell(*point.outcome));
  return joined(joined(joined(counts, cost_cells(*point.outcome)), timing),
                {text(measured.cycles.latency), accuracy ? fmt::format("{:.3g}", accuracy->max_abs) : "",
                 accuracy ? describe_sqnr(*accuracy) : "", text(measured.total_overflows()),
                 measured.check_failed() ? "FAILED" : pareto_mark});
}

std::string describe_values(const Sweep& sweep, size_t position) {
  const Cells values = sweep.values_of(position);
  std::string text;
  for (size_t i = 0; i < values.size(); ++i)
    text += fmt::format("{}{}={}", i == 0 ? "" : " ", sweep.axes[i].key, values[i]);
  return text.empty() ? "the one design" : text;
}

std::string describe_front(const Sweep& sweep) {
  const auto is_device = [](const Axis& axis) { return axis.key == "device"; };
  const bool by_device =
      depends_on_device(sweep.goal.measure) && std::any_of(sweep.axes.begin(), sweep.axes.end(), is_device);
  return fmt::format("pareto: no other point{}{} is as good in both {} per output and SQNR, and better in one.\n",
                     sweep.shard.count > 1 ? " of this shard" : "", by_device ? " on its device" : "",
                     noun_of(sweep.goal.measure));
}

std::string describe_cheapest(const Sweep& sweep) {
  if (!sweep.goal.min_sqnr) return "";
  const std::vector<size_t> cheapest = cheapest_within_budget(sweep);
  if (cheapest.empty()) return fmt::format("\nNo point reaches {} dB.\n", *sweep.goal.min_sqnr);
  std::string text = "\n" + introduce_cheapest(sweep) + ":\n";
  for (const size_t position : cheapest) text.append("  ").append(printable(describe_point(sweep, position))) += '\n';
  return text;
}

}  // namespace

std::string describe_point(const Sweep& sweep, size_t position) {
  const auto& [summary, measured] = *sweep.points[position].outcome;
  return fmt::format("{}, with {} and {}", describe_values(sweep, position), describe_cost(summary, sweep.goal.measure),
                     describe_error(measured));
}

std::string describe_questions(const Sweep& sweep) {
  std::string keys;
  for (const size_t axis : question_axes(sweep)) keys += (keys.empty() ? "" : " and ") + sweep.axes[axis].key;
  return keys;
}

std::string introduce_cheapest(const Sweep& sweep) {
  const std::string questions = describe_questions(sweep);
  const bool counts = sweep.goal.measure == Measure::Dsp || sweep.goal.measure == Measure::Multipliers;
  return fmt::format("Cheapest at {} dB or more{}{}", sweep.goal.min_sqnr.value_or(0),
                     counts ? ", and smallest among equals" : "",
                     questions.empty() ? "" : ", for each " + questions + " where a point reaches that");
}

std::string describe_sweep(const Sweep& sweep) {
  const bool with_front = shows_front(sweep);
  const bool with_platform = has_platform(sweep);
  Cells figures = joined({"multipliers", "adders", "register bits", "bit cells"}, cost_titles(some_costing(sweep)));
  figures.emplace_back("cycles");
  if (with_platform) figures.emplace_back("bound by");
  figures = joined(figures, {"latency", "max error", "SQNR dB", "overflows", with_front ? "pareto" : ""});
  std::vector<Align> alignments(sweep.axes.size(), Align::Left);
  alignments.resize(alignments.size() + figures.size(), Align::Right);
  Table table(alignments);
  table.add_row(joined(keys_of(sweep), figures));
  for (size_t i = 0; i < sweep.points.size(); ++i)
    table.add_row(joined(sweep.values_of(i), table_cells(sweep.points[i], with_platform, with_front)));
  return table.to_string() +
         "\nadders: counted as 2-input adders. bit cells: partial-product, adder, divider and stored bits.\n" +
         note_on_estimates(sweep) + (with_front ? describe_front(sweep) : "") + describe_cheapest(sweep);
}

void write_csv(const Sweep& sweep, OutputFile& file) {
  Cells header = keys_of(sweep);
  std::vector<const CsvColumn*> columns;
  const auto add_columns = [&](const auto& more) {
    for (const CsvColumn& column : more) {
      if (std::find(header.begin(), header.end(), column.name) != header.end()) continue;
      header.emplace_back(column.name);
      columns.push_back(&column);
    }
  };
  add_columns(kCsvColumns);
  if (some_costing(sweep).is_asked_for) add_columns(kCostColumns);
  if (some_costing(sweep).synthesis) add_columns(kSynthesisColumns);
  if (has_platform(sweep)) add_columns(kPlatformColumns);
  file.write(csv_line(joined(header, {"pareto", "failure"})));
  for (size_t i = 0; i < sweep.points.size(); ++i) {
    const Point& point = sweep.points[i];
    Cells cells = sweep.values_of(i);
    for (const CsvColumn* column : columns) cells.push_back(point.outcome ? column->cell(*point.outcome) : "");
    file.write(csv_line(
        joined(cells, {text(point.pareto), point.outcome ? point.outcome->measured.failure() : point.failure})));
  }
}

}  // namespace minfilt::workbench
