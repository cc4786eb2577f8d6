#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "models/diagram/diagram.h"
#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/page/assets.h"
#include "tb/page/charts.h"
#include "tb/report/outcome_json.h"
#include "tb/report/phrases.h"
#include "tb/report/table.h"

namespace minfilt::tb {
namespace {

constexpr const char* kHead = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
)";

std::string escaped(std::string_view text) {
  std::string html;
  for (const char letter : printable(text)) {
    switch (letter) {
      case '&': html += "&amp;"; break;
      case '<': html += "&lt;"; break;
      case '>': html += "&gt;"; break;
      case '"': html += "&quot;"; break;
      default: html += letter;
    }
  }
  return html;
}

std::string element(std::string_view tag, std::string_view text) {
  return text.empty() ? "" : fmt::format("<{0}>{1}</{0}>\n", tag, escaped(text));
}

Json texts_json(const std::vector<std::string>& texts) {
  Json json = Json::array();
  for (const std::string& text : texts) json.push_back(printable(text));
  return json;
}

/// An infinite y becomes null.
Json series_json(const Chart::Series& series) {
  Json marks = Json::array();
  for (const Chart::Mark& mark : series.marks) {
    marks.push_back({{"x", mark.x}, {"y", mark.y}});
    if (!mark.details.empty()) marks.back()["details"] = texts_json(mark.details);
  }
  return {{"name", printable(series.name)}, {"style", series.style}, {"marks", std::move(marks)}};
}

/// JSON that cannot end the script element around it.
std::string script_data(const Chart& chart) {
  Json json{{"x_label", printable(chart.x_label)},
            {"y_label", printable(chart.y_label)},
            {"categories", texts_json(chart.categories)},
            {"series", Json::array()}};
  for (const Chart::Series& series : chart.series) json["series"].push_back(series_json(series));
  std::string text;
  for (const char letter : json.dump())
    text +=
        detail::contains("<>&", letter) ? fmt::format("\\u{:04x}", static_cast<int>(letter)) : std::string(1, letter);
  return text;
}

std::string figures(const std::vector<Chart>& charts) {
  if (charts.empty()) return element("p", "There are no error figures to plot.");
  if (plotting_library().empty()) return element("p", "This minfilt was built without Chart.js, so it draws no plots.");
  std::string html;
  for (const Chart& chart : charts) {
    html += fmt::format(R"(<figure>{}<div class="plot"><canvas role="img" aria-label="{} by {}"></canvas></div>)",
                        element("figcaption", chart.title), escaped(chart.y_label),
                        escaped(chart.x_label.empty() ? "stage" : chart.x_label));
    html += fmt::format(R"(<script type="application/json">{}</script></figure>)", script_data(chart));
  }
  return html + '\n';
}

std::string section(const char* id, const char* title, const std::string& body) {
  return fmt::format("<section id=\"{}\">\n<h2>{}</h2>\n{}</section>\n", id, title, body);
}

std::string number_cell(double value, const std::string& text) {
  const std::string key = std::isfinite(value) ? fmt::format("{}", value) : value > 0 ? "Infinity" : "-Infinity";
  return fmt::format(R"(<td data-value="{}">{}</td>)", key, escaped(text));
}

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
  if (!point.outcome)
    return fmt::format(R"(<td class="failure" colspan="{}">not built: {}</td>)", figure_titles().size(),
                       escaped(point.failure));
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
  std::string html = R"(<div class="scroll"><table><thead><tr>)";
  for (const std::string& title : page.label_titles)
    html += fmt::format("<th><button>{}</button></th>", escaped(title));
  for (const std::string& title : figure_titles())
    html += fmt::format(R"(<th class="figure"><button>{}</button></th>)", title);
  html += "</tr></thead>\n<tbody>\n";
  std::map<std::string, std::string> units;
  for (const Page::Row& row : page.rows) {
    html += row.is_featured ? R"(<tr class="featured">)" : "<tr>";
    for (const std::string& label : row.labels) html += fmt::format("<td>{}</td>", escaped(label));
    html += figure_cells(row.point) + "</tr>\n";
    if (row.point.outcome)
      units[row.point.outcome->summary.costing.device->name] = unit_of(row.point.outcome->summary, Measure::Area);
  }
  std::string note = "A click on a title sorts by it. Adders count as 2-input adders. Costs are estimates.";
  for (const auto& [device, unit] : units) note += fmt::format(" Area on {} is in {}.", device, unit);
  return element("p", page.rows_note) + html + "</tbody></table></div>\n" + element("p", note);
}

std::string diagram_of(const Netlist& netlist) {
  try {
    const std::string svg = diagram::to_svg(netlist);
    return R"(<div class="scroll diagram">)" + svg.substr(svg.find("<svg")) + "</div>\n";
  } catch (const Error& error) {
    return element("p", fmt::format("There is no diagram: {}.", error.what()));
  }
}

std::string anatomy_sections(const Anatomy& anatomy) {
  const DesignSummary& summary = anatomy.outcome.summary;
  std::string formats;
  for (const Stage stage : kStages) {
    if (summary.stages[stage].narrowest > 0)
      formats +=
          fmt::format("{}{} {}", formats.empty() ? "" : "; ", to_string(stage), describe_word(summary.stages[stage]));
  }
  std::string note = anatomy.error_shares ? "A stage's error is what it adds once the stages before it round, so it is "
                                            "negative where it undoes their bias."
                                          : "This design has no error to share out.";
  note += " A stage's area includes the registers behind it; the input's is the window.";
  if (anatomy.excerpt_samples > 0)
    note += fmt::format(" The errors here, and by one stage's width, are those on an excerpt of {} samples.",
                        anatomy.excerpt_samples);
  return section("shares", "Each stage's share of the error and of the cost",
                 element("p", fmt::format("The featured design is {}. Its formats: {}.", design_line(summary.design),
                                          formats)) +
                     figures({share_chart(anatomy)}) + element("p", note)) +
         section("response", "Frequency response before and after quantisation", figures(response_charts(anatomy))) +
         section("diagram", "Dataflow diagram", diagram_of(anatomy.netlist));
}

}  // namespace

void write_page(const Page& page, OutputFile& file) {
  file.write(kHead + element("title", "minfilt: " + page.headline));
  file.write(fmt::format("<style>\n{}</style>\n</head>\n<body>\n<header id=\"answer\">\n", page_style()));
  file.write(element("h1", page.headline));
  for (const std::string& sentence : page.answer) file.write(element("p", sentence));
  constexpr size_t kMostWarnings = 10;
  size_t shown = 0;
  for (auto warning = page.warnings.begin(); warning != page.warnings.end() && shown < kMostWarnings;
       ++warning, ++shown)
    file.write(fmt::format("<p class=\"warning\">Warning: {}.</p>\n", escaped(*warning)));
  if (shown < page.warnings.size())
    file.write(element("p", fmt::format("The command printed {} more warnings.", page.warnings.size() - shown)));
  file.write("</header>\n");
  file.write(section("pareto", "Cost and accuracy: the Pareto front", figures(pareto_charts(page))));
  if (const std::vector<Chart> charts = word_length_charts(page); !charts.empty())
    file.write(section("word-length", "SQNR against word length", figures(charts)));
  if (page.anatomy) {
    file.write(anatomy_sections(*page.anatomy));
  } else if (!page.anatomy_note.empty()) {
    file.write(section("shares", "The featured design", element("p", page.anatomy_note)));
  }
  file.write(section("designs", "The designs", table_of(page)));
  std::string commands;
  for (const std::string& command : page.commands) commands += element("pre", command);
  file.write(section("command", "The command that reproduces this", commands));
  file.write(fmt::format("<script>\n{}</script>\n<script>\n{}</script>\n</body>\n</html>\n", plotting_library(),
                         page_script()));
}

}  // namespace minfilt::tb
