#include "tb/report/sweep_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "tb/report/phrases.h"
#include "tb/report/table.h"

namespace minfilt::tb {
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
    {"bit_cells", [](const Outcome& o) { return text(bit_cells(o.summary.resources)); }},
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

Cells table_cells(const Point& point, bool with_front) {
  if (!point.outcome) return {"not built: " + point.failure};
  const auto& [summary, measured] = *point.outcome;
  const std::optional<Accuracy>& accuracy = measured.accuracy;
  const char* const pareto_mark = with_front && point.pareto ? "*" : "";
  return {text(summary.resources.multipliers),
          text(summary.resources.two_input_adders),
          text(summary.resources.register_bits()),
          text(bit_cells(summary.resources)),
          text(measured.cycles.total),
          text(measured.cycles.latency),
          accuracy ? fmt::format("{:.3g}", accuracy->max_abs) : "",
          accuracy ? describe_sqnr(*accuracy) : "",
          text(measured.total_overflows()),
          measured.check_failed() ? "FAILED" : pareto_mark};
}

}  // namespace

std::string describe_sweep(const Sweep& sweep) {
  const bool with_front = shows_front(sweep);
  const Cells figures{"multipliers", "adders",    "register bits", "bit cells", "cycles",
                      "latency",     "max error", "SQNR dB",       "overflows", with_front ? "pareto" : ""};
  std::vector<Align> alignments(sweep.axes.size(), Align::Left);
  alignments.resize(alignments.size() + figures.size(), Align::Right);
  Table table(alignments);
  table.add_row(joined(keys_of(sweep), figures));
  for (size_t i = 0; i < sweep.points.size(); ++i)
    table.add_row(joined(values_at(sweep.axes, i), table_cells(sweep.points[i], with_front)));
  return table.to_string() +
         "\nadders: counted as 2-input adders. bit cells: partial-product, adder, divider and stored bits.\n" +
         (with_front ? "pareto: no other point is as good in both bit cells per output and SQNR, and better in one.\n"
                     : "");
}

void write_csv(const Sweep& sweep, OutputFile& file) {
  Cells header = keys_of(sweep);
  std::vector<const CsvColumn*> columns;
  for (const CsvColumn& column : kCsvColumns) {
    if (std::find(header.begin(), header.end(), column.name) != header.end()) continue;
    header.emplace_back(column.name);
    columns.push_back(&column);
  }
  file.write(csv_line(joined(header, {"pareto", "failure"})));
  for (size_t i = 0; i < sweep.points.size(); ++i) {
    const Point& point = sweep.points[i];
    Cells cells = values_at(sweep.axes, i);
    for (const CsvColumn* column : columns) cells.push_back(point.outcome ? column->cell(*point.outcome) : "");
    file.write(csv_line(
        joined(cells, {text(point.pareto), point.outcome ? point.outcome->measured.failure() : point.failure})));
  }
}

}  // namespace minfilt::tb
