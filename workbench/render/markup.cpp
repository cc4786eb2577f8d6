#include "workbench/render/markup.h"

#include <fmt/format.h>

#include <cmath>

#include "models/numeric/text.h"
#include "workbench/render/assets.h"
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

std::string sort_key(double value) {
  return std::isfinite(value) ? fmt::format("{}", value) : value > 0 ? "Infinity" : "-Infinity";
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

/// Gives JSON that cannot end the script element around it.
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

std::string sortable_table(const Grid& grid) {
  const std::vector<std::string>& titles = grid.titles();
  std::string html = R"(<div class="scroll"><table><thead><tr>)";
  for (size_t i = 0; i < titles.size(); ++i)
    html += fmt::format("<th{}><button>{}</button></th>", i < grid.text_columns() ? "" : R"( class="figure")",
                        escaped(titles[i]));
  html += "</tr></thead>\n<tbody>\n";
  for (const auto& [cells, is_featured] : grid.rows()) {
    html += is_featured ? R"(<tr class="featured">)" : "<tr>";
    for (const Grid::Cell& cell : cells) {
      std::string attributes = cell.value ? fmt::format(R"( data-value="{}")", sort_key(*cell.value)) : "";
      if (&cell == &cells.back() && cells.size() < titles.size())
        attributes = fmt::format(R"( class="failure" colspan="{}")", titles.size() - cells.size() + 1);
      html += fmt::format("<td{}>{}</td>", attributes, escaped(cell.text));
    }
    html += "</tr>\n";
  }
  return html + "</tbody></table></div>\n";
}

void write_page(const Page& page, const std::set<std::string>& warnings, const std::vector<std::string>& commands,
                OutputFile& file) {
  const auto& [headline, answer, sections] = page;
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
  file.write("</header>\n" + sections);

  std::string body;
  for (const std::string& command : commands) body += element("pre", command);
  file.write(section("command", "The command that reproduces this", body));
  file.write(fmt::format("<script>\n{}</script>\n<script>\n{}</script>\n</body>\n</html>\n", plotting_library(),
                         page_script()));
}

}  // namespace minfilt::workbench
