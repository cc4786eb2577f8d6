#include "workbench/render/markup.h"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "models/numeric/text.h"
#include "workbench/render/assets.h"
#include "workbench/render/outcome_json.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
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

Json printable_json(const std::vector<std::string>& texts) {
  Json json = Json::array();
  for (const std::string& text : texts) json.push_back(printable(text));
  return json;
}

/// An infinite y becomes null.
Json series_json(const Chart::Series& series) {
  Json marks = Json::array();
  for (const Chart::Mark& mark : series.marks) {
    marks.push_back({{"x", mark.x}, {"y", mark.y}});
    if (!mark.details.empty()) marks.back()["details"] = printable_json(mark.details);
  }
  return {{"name", printable(series.name)}, {"style", series.style}, {"marks", std::move(marks)}};
}

/// JSON that cannot end the script element around it.
std::string script_data(const Chart& chart) {
  Json json{{"x_label", printable(chart.x_label)},
            {"y_label", printable(chart.y_label)},
            {"categories", printable_json(chart.categories)},
            {"series", Json::array()}};
  for (const Chart::Series& series : chart.series) json["series"].push_back(series_json(series));
  std::string text;
  for (const char letter : json.dump())
    text +=
        detail::contains("<>&", letter) ? fmt::format("\\u{:04x}", static_cast<int>(letter)) : std::string(1, letter);
  return text;
}

}  // namespace

std::string element(std::string_view tag, std::string_view text) {
  return text.empty() ? "" : fmt::format("<{0}>{1}</{0}>\n", tag, escaped(text));
}

std::string figures(const std::vector<Chart>& charts) {
  if (charts.empty()) return element("p", "There are no error figures to plot.");
  if (plotting_library().empty()) return element("p", "This minfilt was built without Chart.js, so it draws no plots.");
  std::string html;
  for (const Chart& chart : charts) {
    html += fmt::format(R"(<figure>{}<div class="plot"><canvas role="img" aria-label="{} by {}"></canvas></div>)",
                        element("figcaption", chart.title), escaped(chart.y_label),
                        escaped(chart.x_label.empty() ? "category" : chart.x_label));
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

std::string text_cell(const std::string& text) {
  return fmt::format("<td>{}</td>", escaped(text));
}

std::string failure_cell(size_t columns, const std::string& text) {
  return fmt::format(R"(<td class="failure" colspan="{}">{}</td>)", columns, escaped(text));
}

std::string sortable_table(const std::vector<std::string>& text_titles, const std::vector<std::string>& figure_titles,
                           const std::string& rows) {
  std::string html = R"(<div class="scroll"><table><thead><tr>)";
  for (const std::string& title : text_titles) html += fmt::format("<th><button>{}</button></th>", escaped(title));
  for (const std::string& title : figure_titles)
    html += fmt::format(R"(<th class="figure"><button>{}</button></th>)", escaped(title));
  return html + "</tr></thead>\n<tbody>\n" + rows + "</tbody></table></div>\n";
}

void start_page(const std::string& headline, const std::vector<std::string>& answer,
                const std::set<std::string>& warnings, OutputFile& file) {
  file.write(kHead + element("title", "minfilt: " + headline));
  file.write(fmt::format("<style>\n{}</style>\n</head>\n<body>\n<header id=\"answer\">\n", page_style()));
  file.write(element("h1", headline));
  for (const std::string& sentence : answer) file.write(element("p", sentence));
  constexpr size_t kMostWarnings = 10;
  size_t shown = 0;
  for (auto warning = warnings.begin(); warning != warnings.end() && shown < kMostWarnings; ++warning, ++shown)
    file.write(fmt::format("<p class=\"warning\">Warning: {}.</p>\n", escaped(*warning)));
  if (shown < warnings.size())
    file.write(element("p", fmt::format("The command printed {} more warnings.", warnings.size() - shown)));
  file.write("</header>\n");
}

void end_page(const std::vector<std::string>& commands, OutputFile& file) {
  std::string body;
  for (const std::string& command : commands) body += element("pre", command);
  file.write(section("command", "The command that reproduces this", body));
  file.write(fmt::format("<script>\n{}</script>\n<script>\n{}</script>\n</body>\n</html>\n", plotting_library(),
                         page_script()));
}

}  // namespace minfilt::workbench
