#include "workbench/render/comparison.h"

#include <fmt/format.h>
#include <map>

#include "models/diagram/diagram.h"
#include "models/numeric/error.h"
#include "workbench/render/markup.h"
#include "workbench/render/phrases.h"

namespace minfilt::workbench {
namespace {

std::string table_of(const Comparison& comparison) {
  Grid grid(comparison.label_titles,
            {front_column("Pareto", "yes"), figure("error.sqnr_db"), figure("cost.area"), figure("cost.dsp"),
             figure("cost.fmax_mhz"), figure("cost.energy_per_output"), figure("resources.multipliers"),
             figure("resources.two_input_adders"), figure("resources.bit_cells"), figure("cycles.latency"),
             figure("error.max_abs"), figure("error.overflows")});
  std::map<std::string, std::string> units;
  for (const Comparison::Row& row : comparison.rows) {
    const Record& record = row.point.record;
    grid.add_row(row.labels, record, row.point.pareto, row.is_featured);
    if (record.is_built()) units[record.text("cost.device")] = unit_of(record, Measure::Area);
  }
  std::string note = "A click on a title sorts by it. Adders count as 2-input adders. Costs are estimates.";
  for (const auto& [device, unit] : units) note += fmt::format(" Area on {} is in {}.", device, unit);
  return element("p", comparison.note) + sortable_table(grid) + element("p", note);
}

std::string diagram_of(const Netlist& netlist) {
  try {
    const std::string svg = diagram::to_svg(netlist);
    return R"(<div class="scroll diagram">)" + svg.substr(svg.find("<svg")) + "</div>\n";
  } catch (const Error& error) {
    return element("p", fmt::format("There is no diagram: {}.", error.what()));
  }
}

std::string breakdown_sections(const Breakdown& breakdown) {
  const DesignSummary& summary = breakdown.outcome.summary;
  const Record record(summary);
  std::string formats;
  for (const Stage stage : kStages) {
    if (summary.stages[stage].narrowest > 0)
      formats += fmt::format("{}{} {}", formats.empty() ? "" : "; ", to_string(stage), describe_word(record, stage));
  }
  std::string note = breakdown.error_shares
                         ? "A stage's error is what it adds once the stages before it round, so it is "
                           "negative where it undoes their bias."
                         : "This design has no error to share out.";
  note += " A stage's area includes the registers behind it; the input's is the window.";
  if (const std::optional<cost::CriticalPath>& path = summary.costing.estimate.critical_path)
    note += fmt::format(" The clock rate is about {:.1f} MHz, on the path {}.", path->megahertz(),
                        describe_path(path->wires));
  if (breakdown.excerpt_samples > 0)
    note += fmt::format(" The errors here, and by one stage's width, are those on an excerpt of {} samples.",
                        breakdown.excerpt_samples);
  return section("shares", "Each stage's share of the error and of the cost",
                 element("p", fmt::format("The featured design is {}. Its formats: {}.",
                                          design_line(summary.design, summary.implementation.fold), formats)) +
                     figures({share_chart(breakdown)}) + element("p", note)) +
         section("response", "Frequency response before and after quantisation", figures(response_charts(breakdown))) +
         section("diagram", "Dataflow diagram", diagram_of(breakdown.netlist));
}

}  // namespace

std::string sections_of(const Comparison& comparison, const CloseLook& look) {
  std::string html = section("pareto", "Cost and accuracy: the Pareto front", figures(pareto_charts(comparison)));
  if (const std::vector<Chart> charts = word_length_charts(comparison, look.breakdown); !charts.empty())
    html += section("word-length", "SQNR against word length", figures(charts));
  if (look.breakdown) {
    html += breakdown_sections(*look.breakdown);
  } else if (!look.failure.empty()) {
    html += section("shares", "The featured design",
                    element("p", "Its stages, frequency response and diagram are left out: " + look.failure + "."));
  }
  return html + section("designs", "The designs", table_of(comparison));
}

}  // namespace minfilt::workbench
