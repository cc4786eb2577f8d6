#include "workbench/render/charts.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "workbench/render/phrases.h"

namespace minfilt::workbench {
namespace {

constexpr const char* kSqnrLabel = "SQNR (dB)";
constexpr size_t kMostLines = 10;

/// Draws a line across the whole chart.
void add_budget(Chart& chart, const Goal& goal) {
  if (goal.min_sqnr) chart.series.push_back({"budget", "level", {{0, *goal.min_sqnr}}});
}

std::vector<std::string> details_of(const Comparison& comparison, const Comparison::Row& row) {
  const Record& record = row.point.record;
  std::vector<std::string> details;
  for (size_t i = 0; i < row.labels.size(); ++i) {
    if (!row.labels[i].empty()) details.push_back(comparison.label_titles[i] + ": " + row.labels[i]);
  }
  details.push_back(describe_cost(record, comparison.goal.measure) + ", " + describe_error(record));
  details.push_back(counted(record.count("resources.multipliers"), "multiplier") + ", " +
                    counted(record.count("error.overflows"), "overflow"));
  return details;
}

bool is_plotted(const Comparison::Row& row) {
  return row.point.record.sqnr() > -HUGE_VAL;
}

std::string other_labels(const Comparison& comparison, const Comparison::Row& row, size_t axis) {
  const std::string text = describe_values(comparison.label_titles, row.labels, axis);
  return text.empty() ? row.point.record.text("design.algorithm") : text;
}

/// Draws a line for each combination of the other keys; or, if they are many, for each algorithm's best.
Chart swept_width_chart(const Comparison& comparison, size_t axis, Stage stage) {
  std::set<std::string> combinations;
  for (const Comparison::Row& row : comparison.rows) {
    if (is_plotted(row)) combinations.insert(other_labels(comparison, row, axis));
  }
  const bool shows_all = combinations.size() <= kMostLines;
  Chart chart{"In the sweep, by " + comparison.label_titles[axis] + (shows_all ? "" : ": the best over the other keys"),
              "bits",
              kSqnrLabel,
              {}};
  for (const Comparison::Row& row : comparison.rows) {
    if (!is_plotted(row)) continue;
    const Record& record = row.point.record;
    const Chart::Mark mark{record.number(format_key(stage, "width")), record.sqnr(), details_of(comparison, row)};
    std::vector<Chart::Mark>& marks =
        series_named(chart, shows_all ? other_labels(comparison, row, axis) : record.text("design.algorithm"), "line")
            .marks;
    const auto rival =
        std::find_if(marks.begin(), marks.end(), [&mark](const Chart::Mark& each) { return each.x == mark.x; });
    if (rival == marks.end()) {
      marks.push_back(mark);
    } else if (mark.y > rival->y) {
      *rival = mark;
    }
  }
  sort_by_x(chart);
  return chart;
}

Chart variants_chart(const Breakdown& breakdown, Measure measure) {
  Chart chart{"In the featured design, one stage at a time", "bits", kSqnrLabel, {}};
  for (const auto& [stage, width, outcome] : breakdown.variants) {
    const Record record(outcome);
    if (record.sqnr() == -HUGE_VAL) continue;
    series_named(chart, to_string(stage), "line")
        .marks.push_back({static_cast<double>(width),
                          record.sqnr(),
                          {fmt::format("{}-format: {}", to_string(stage), describe_word(record, stage)),
                           describe_cost(record, measure) + ", " + describe_error(record)}});
  }
  return chart;
}

/// Draws each limit over its bands. The ripple may lie anywhere, so its two lines are centred on the mean gain.
void add_mask(Chart& chart, const Response& response) {
  const Mask& mask = response.mask;
  const auto add = [&](const std::vector<Band>& bands, double decibels) {
    for (const Band& band : bands)
      chart.series.push_back(
          {"mask", "mask", {{band.low, response.gain_db + decibels}, {band.high, response.gain_db + decibels}}});
  };
  for (const double side : {-0.5, 0.5}) {
    if (mask.ripple_db) add(mask.passbands, side * *mask.ripple_db);
  }
  if (mask.attenuation_db) add(mask.stopbands, -*mask.attenuation_db);
}

/// The whole chart is too coarse to show a ripple.
Chart passband_chart(Chart chart, const Response& response) {
  const std::vector<Band>& bands = response.mask.passbands;
  chart.title = "The pass band";
  for (Chart::Series& series : chart.series) {
    const auto is_outside = [&bands](const Chart::Mark& mark) {
      return std::none_of(bands.begin(), bands.end(), [&mark](const Band& band) { return band.holds(mark.x); });
    };
    series.marks.erase(std::remove_if(series.marks.begin(), series.marks.end(), is_outside), series.marks.end());
  }
  chart.series.erase(std::remove_if(chart.series.begin(), chart.series.end(),
                                    [](const Chart::Series& each) { return each.marks.empty(); }),
                     chart.series.end());
  return chart;
}

}  // namespace

Chart::Series& series_named(Chart& chart, const std::string& name, const std::string& style) {
  const auto found = std::find_if(chart.series.begin(), chart.series.end(),
                                  [&](const Chart::Series& each) { return each.name == name; });
  return found != chart.series.end() ? *found : chart.series.emplace_back(Chart::Series{name, style, {}});
}

void sort_by_x(Chart& chart) {
  for (Chart::Series& series : chart.series)
    std::stable_sort(series.marks.begin(), series.marks.end(),
                     [](const Chart::Mark& a, const Chart::Mark& b) { return a.x < b.x; });
}

std::vector<Chart> pareto_charts(const Comparison& comparison) {
  const Measure measure = comparison.goal.measure;
  std::map<std::string, std::vector<const Comparison::Row*>> by_device;
  for (const Comparison::Row& row : comparison.rows) {
    if (is_plotted(row))
      by_device[depends_on_device(measure) ? row.point.record.text("cost.device") : ""].push_back(&row);
  }
  std::vector<Chart> charts;
  for (const auto& [device, rows] : by_device) {
    const Record& first = rows.front()->point.record;
    const bool has_one_rate =
        measure != Measure::Energy && std::all_of(rows.begin(), rows.end(), [&first](const Comparison::Row* row) {
          return row->point.record.outputs_per_cycle() == first.outputs_per_cycle();
        });
    const std::string unit = unit_of(first, measure);
    Chart& chart = charts.emplace_back(Chart{
        device.empty() ? "" : "On " + device,
        noun_of(measure) + (has_one_rate ? "" : " per output") + (unit == noun_of(measure) ? "" : " (" + unit + ")"),
        kSqnrLabel,
        {}});
    Chart::Series front{"Pareto front", "front", {}};
    Chart::Series featured{"featured", "featured", {}};
    Chart::Series rival{"best conventional", "rival", {}};
    for (const Comparison::Row* row : rows) {
      const Record& record = row->point.record;
      const Chart::Mark mark{has_one_rate ? record.cost(measure) : record.cost_per_output(measure), record.sqnr(),
                             details_of(comparison, *row)};
      series_named(chart, record.text("design.algorithm"), "dots").marks.push_back(mark);
      if (row->point.pareto) front.marks.push_back({mark.x, mark.y});
      if (row->is_rival) rival.marks.push_back({mark.x, mark.y});
      if (row->is_featured) featured.marks.push_back({mark.x, mark.y});
    }
    chart.series.push_back(std::move(front));
    if (!featured.marks.empty()) chart.series.push_back(std::move(featured));
    if (!rival.marks.empty()) chart.series.push_back(std::move(rival));
    sort_by_x(chart);
    add_budget(chart, comparison.goal);
  }
  return charts;
}

std::vector<Chart> word_length_charts(const Comparison& comparison, const std::optional<Breakdown>& breakdown) {
  std::vector<Chart> charts;
  for (size_t axis = 0; comparison.is_sweep && axis < comparison.label_titles.size(); ++axis) {
    for (const Stage stage : kStages) {
      if (comparison.label_titles[axis] == to_string(stage) + "-format")
        charts.push_back(swept_width_chart(comparison, axis, stage));
    }
  }
  if (breakdown) charts.push_back(variants_chart(*breakdown, comparison.goal.measure));
  charts.erase(std::remove_if(charts.begin(), charts.end(), [](const Chart& chart) { return chart.series.empty(); }),
               charts.end());
  for (Chart& chart : charts) add_budget(chart, comparison.goal);
  return charts;
}

Chart share_chart(const Breakdown& breakdown) {
  const Costing& costing = breakdown.outcome.summary.costing;
  Chart chart{"",
              "",
              "share (%)",
              {{"of the error's power", "bars", {}}, {"of the area on " + costing.device->name, "bars", {}}}};
  const auto whole = static_cast<double>(costing.estimate.usage.area);
  const auto add = [&](const std::string& name, double error, double area) {
    const auto x = static_cast<double>(chart.categories.size());
    const double share = whole > 0 ? 100 * area / whole : 0;
    chart.categories.push_back(name);
    chart.series[0].marks.push_back({x, 100 * error, {fmt::format("{:.1f}% of the error's power", 100 * error)}});
    chart.series[1].marks.push_back(
        {x, share, {fmt::format("{:.1f}% of the area: {:.0f} {}", share, area, costing.device->area_unit())}});
  };
  double left = whole;
  for (const Stage stage : kStages) {
    add(to_string(stage), breakdown.error_shares ? (*breakdown.error_shares)[stage] : 0, breakdown.areas[stage]);
    left -= breakdown.areas[stage];
  }
  add("control", 0, std::max(left, 0.0));
  return chart;
}

std::vector<Chart> response_charts(const Breakdown& breakdown) {
  const Design& design = breakdown.netlist.design;
  const int count = std::clamp(8 * design.weight_count(), 256, 2048) + 1;
  std::vector<Chart> charts;
  for (const bool is_vertical : {false, true}) {
    if (is_vertical && !design.vertical) break;
    Chart& chart =
        charts.emplace_back(Chart{"", "frequency, as a fraction of the Nyquist frequency", "magnitude (dB)", {}});
    const double other = telling_cut(breakdown.filters.front(), is_vertical);
    if (design.vertical)
      chart.title = fmt::format("{}, at a frequency of {} {}", is_vertical ? "Down a column" : "Along a row", other,
                                is_vertical ? "along the rows" : "down the columns");
    // A zero of the response would take the axis down to the doubles' own error.
    double gain = 0;
    for (const double weight : breakdown.filters.front().weights) gain += std::abs(weight);
    const double least = gain > 0 ? gain * 1e-7 : 1e-7;
    for (const Filter& filter : breakdown.filters) {
      Chart::Series& series = chart.series.emplace_back(Chart::Series{filter.name, "curve", {}});
      for (const double magnitude : magnitudes_of(filter, is_vertical, count, other)) {
        const double decibels = 20 * std::log10(std::max(magnitude, least));
        series.marks.push_back(
            {static_cast<double>(series.marks.size()) / (count - 1), std::round(decibels * 10'000) / 10'000});
      }
    }
  }
  if (const std::optional<Response>& response = breakdown.outcome.summary.response) {
    add_mask(charts.front(), *response);
    if (response->mask.ripple_db) charts.push_back(passband_chart(charts.front(), *response));
  }
  return charts;
}

}  // namespace minfilt::workbench
