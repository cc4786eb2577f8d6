#include <fmt/format.h>

#include <map>

#include "models/diagram/diagram.h"
#include "models/numeric/error.h"
#include "workbench/render/markup.h"
#include "workbench/render/phrases.h"

namespace minfilt::workbench {
namespace {

std::string count_cell(double value) {
  return number_cell(value, fmt::format("{:.0f}", value));
}

const std::vector<std::string>& figure_titles() {
  static const std::vector<std::string> titles{"Pareto",    "SQNR dB",     "area",     "DSP",
                                               "pJ/output", "multipliers", "adders",   "bit cells",
                                               "latency",   "max error",   "overflows"};
  return titles;
}

std::string figure_cells(const Point& point) {
  if (!point.outcome) return failure_cell(figure_titles().size(), "not built: " + point.failure);
  const auto& [summary, measured] = *point.outcome;
  const std::optional<Accuracy>& accuracy = measured.accuracy;
  const double energy = cost_of(summary, Measure::Energy);
  const char* const mark = measured.check_failed() ? "FAILED" : point.pareto ? "yes" : "";
  return number_cell(point.pareto ? 0 : 1, mark) +
         (accuracy ? number_cell(sqnr_of(measured), describe_sqnr(*accuracy)) : "<td></td>") +
         count_cell(cost_of(summary, Measure::Area)) + count_cell(cost_of(summary, Measure::Dsp)) +
         number_cell(energy, fmt::format("{:.4g}", energy)) + count_cell(summary.resources.multipliers) +
         count_cell(summary.resources.two_input_adders) + count_cell(cost_of(summary, Measure::BitCells)) +
         count_cell(static_cast<double>(measured.cycles.latency)) +
         (accuracy ? number_cell(accuracy->max_abs, fmt::format("{:.3g}", accuracy->max_abs)) : "<td></td>") +
         count_cell(static_cast<double>(measured.total_overflows()));
}

std::string table_of(const Page& page) {
  std::string html;
  std::map<std::string, std::string> units;
  for (const Page::Row& row : page.rows) {
    html += row.is_featured ? R"(<tr class="featured">)" : "<tr>";
    for (const std::string& label : row.labels) html += text_cell(label);
    html += figure_cells(row.point) + "</tr>\n";
    if (row.point.outcome)
      units[row.point.outcome->summary.costing.device->name] = unit_of(row.point.outcome->summary, Measure::Area);
  }
  std::string note = "A click on a title sorts by it. Adders count as 2-input adders. Costs are estimates.";
  for (const auto& [device, unit] : units) note += fmt::format(" Area on {} is in {}.", device, unit);
  return element("p", page.rows_note) + sortable_table(page.label_titles, figure_titles(), html) + element("p", note);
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
  std::string formats;
  for (const Stage stage : kStages) {
    if (summary.stages[stage].narrowest > 0)
      formats +=
          fmt::format("{}{} {}", formats.empty() ? "" : "; ", to_string(stage), describe_word(summary.stages[stage]));
  }
  std::string note = breakdown.error_shares
                         ? "A stage's error is what it adds once the stages before it round, so it is "
                           "negative where it undoes their bias."
                         : "This design has no error to share out.";
  note += " A stage's area includes the registers behind it; the input's is the window.";
  if (breakdown.excerpt_samples > 0)
    note += fmt::format(" The errors here, and by one stage's width, are those on an excerpt of {} samples.",
                        breakdown.excerpt_samples);
  return section("shares", "Each stage's share of the error and of the cost",
                 element("p", fmt::format("The featured design is {}. Its formats: {}.", design_line(summary.design),
                                          formats)) +
                     figures({share_chart(breakdown)}) + element("p", note)) +
         section("response", "Frequency response before and after quantisation", figures(response_charts(breakdown))) +
         section("diagram", "Dataflow diagram", diagram_of(breakdown.netlist));
}

}  // namespace

void write_page(const Page& page, OutputFile& file) {
  start_page(page.headline, page.answer, page.warnings, file);
  file.write(section("pareto", "Cost and accuracy: the Pareto front", figures(pareto_charts(page))));
  if (const std::vector<Chart> charts = word_length_charts(page); !charts.empty())
    file.write(section("word-length", "SQNR against word length", figures(charts)));
  if (page.breakdown) {
    file.write(breakdown_sections(*page.breakdown));
  } else if (!page.breakdown_note.empty()) {
    file.write(section("shares", "The featured design", element("p", page.breakdown_note)));
  }
  file.write(section("designs", "The designs", table_of(page)));
  end_page(page.commands, file);
}

}  // namespace minfilt::workbench
