#include "workbench/render/network_page.h"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "models/numeric/text.h"
#include "workbench/render/markup.h"
#include "workbench/render/network_report.h"
#include "workbench/render/network_tables.h"
#include "workbench/render/phrases.h"

namespace minfilt::workbench {
namespace {

constexpr double kAffordableLoss = 0.005;  ///< Of the accuracy.

std::string grid_markup(const Grid& grid) {
  std::string rows;
  for (const std::vector<Grid::Cell>& row : grid.rows) {
    rows += "<tr>";
    for (const Grid::Cell& cell : row) {
      if (cell.value) {
        rows += number_cell(*cell.value, cell.text);
      } else if (&cell == &row.back() && row.size() < grid.titles.size()) {
        rows += failure_cell(grid.titles.size() - row.size() + 1, cell.text);
      } else {
        rows += text_cell(cell.text);
      }
    }
    rows += "</tr>\n";
  }
  const auto first_figure = grid.titles.begin() + static_cast<std::ptrdiff_t>(grid.text_columns);
  return sortable_table({grid.titles.begin(), first_figure}, {first_figure, grid.titles.end()}, rows);
}

double share_right_in_floating_point(const NetworkTally& tally) {
  return static_cast<double>(tally.right_in_floating_point) / static_cast<double>(tally.images);
}

bool is_affordable(const NetworkStudy& study, const NetworkPoint& point) {
  return study.has_labels && study.has_reference && point.tally &&
         study.quality_of(point) >= share_right_in_floating_point(*point.tally) - kAffordableLoss - 1e-12;
}

/// The smallest that loses little accuracy; or else the most accurate.
const NetworkPoint& featured_network(const NetworkStudy& study) {
  const auto rank = [&study](const NetworkPoint& point) {
    const bool is_good = is_affordable(study, point);
    return std::tuple(!point.failure.empty(), !is_good, is_good ? 0 : -study.quality_of(point), point.totals().area);
  };
  return *std::min_element(study.points.begin(), study.points.end(),
                           [&rank](const NetworkPoint& a, const NetworkPoint& b) { return rank(a) < rank(b); });
}

std::optional<int> bits_in(const std::string& key, const std::string& value) {
  if (!detail::ends_with(key, "-format") && key != "word-length" && key != "operand-width") return std::nullopt;
  const FormatSpec spec = parse_format(value);
  return spec.kind == FormatSpec::Kind::Exact ? std::nullopt : std::optional(spec.format.width);
}

/// Something that a point has, for a chart's axis.
struct Quantity {
  std::string name;
  std::string label;
  std::function<double(const NetworkPoint&)> of;
};

class NetworkCharts {
 public:
  explicit NetworkCharts(const NetworkStudy& study) : study_(study) {
    if (study.has_labels)
      quantities_.push_back(
          {"Accuracy", "accuracy (%)", [&study](const NetworkPoint& point) { return 100 * study.quality_of(point); }});
    if (study.has_reference) {
      quantities_.push_back({"The output's SQNR", "SQNR (dB)", [](const NetworkPoint& point) {
                               return point.tally.value().output.accuracy().sqnr_db.value_or(HUGE_VAL);
                             }});
    }
    quantities_.push_back(
        {"Area", "area", [](const NetworkPoint& point) { return static_cast<double>(point.totals().area); }});
  }

  std::vector<Chart> against_word_lengths() const {
    std::vector<Chart> charts;
    for (size_t axis = 0; axis < study_.axes.size(); ++axis) {
      for (const Quantity& quantity : quantities_) {
        Chart chart = against_width(axis, quantity);
        if (!chart.series.empty()) charts.push_back(std::move(chart));
      }
    }
    return charts;
  }

  /// One for each device. Without figures of accuracy, cycles take their place.
  std::vector<Chart> against_area() const {
    const Quantity cycles{"Cycles", "cycles",
                          [](const NetworkPoint& point) { return static_cast<double>(point.totals().cycles); }};
    const Quantity& quantity = quantities_.size() > 1 ? quantities_.front() : cycles;
    std::map<std::string, Chart> by_device;
    for (const NetworkPoint& point : study_.points) {
      if (!point.failure.empty() || quantity.of(point) == -HUGE_VAL) continue;
      const Chart empty{quantity.name + " against area on " + point.device->name,
                        "area (" + point.device->logic_unit + ")",
                        quantity.label,
                        {}};
      Chart& chart = by_device.try_emplace(point.device->name, empty).first->second;
      series_named(chart, algorithm_of(point), "dots")
          .marks.push_back(mark(static_cast<double>(point.totals().area), point, quantity));
    }
    std::vector<Chart> charts;
    charts.reserve(by_device.size());
    for (auto& [device, chart] : by_device) charts.push_back(with_reference(std::move(chart), quantity));
    return charts;
  }

 private:
  std::string algorithm_of(const NetworkPoint& point) const {
    for (size_t axis = 0; axis < study_.axes.size(); ++axis) {
      if (study_.axes[axis].key == "algorithm") return point.labels[axis];
    }
    return point.layers.empty() ? "the network" : point.layers.back().asked_algorithm;
  }

  Chart::Mark mark(double x, const NetworkPoint& point, const Quantity& quantity) const {
    std::vector<std::string> details{describe_labels(study_, point)};
    for (const Quantity& each : quantities_)
      details.push_back(fmt::format("{}: {:.{}f}", each.label, each.of(point), &each == &quantities_.back() ? 0 : 2));
    return {x, quantity.of(point), std::move(details)};
  }

  Chart with_reference(Chart chart, const Quantity& quantity) const {
    if (study_.has_labels && study_.has_reference && &quantity == &quantities_.front() && !chart.series.empty())
      chart.series.push_back(
          {"floating point", "level", {{0, 100 * share_right_in_floating_point(study_.first_built().tally.value())}}});
    return chart;
  }

  /// A line for each combination of the other keys; or, if they are many, dots by algorithm.
  Chart against_width(size_t axis, const Quantity& quantity) const {
    constexpr size_t kMostSeries = 10;
    const std::string& key = study_.axes[axis].key;
    const bool has_lines = study_.points.size() / study_.axes[axis].values.size() <= kMostSeries;
    const bool varies_algorithm_alone =
        study_.axes.size() == 1 || (study_.axes.size() == 2 && study_.axes[1 - axis].key == "algorithm");
    Chart chart{quantity.name + " against " + key, "bits", quantity.label, {}};
    for (const NetworkPoint& point : study_.points) {
      const std::optional<int> bits = bits_in(key, point.labels[axis]);
      if (!bits || !point.failure.empty() || quantity.of(point) == -HUGE_VAL) continue;
      const std::string name =
          has_lines && !varies_algorithm_alone ? describe_labels(study_, point, axis) : algorithm_of(point);
      series_named(chart, name, has_lines ? "line" : "dots").marks.push_back(mark(*bits, point, quantity));
    }
    sort_by_x(chart);
    return with_reference(std::move(chart), quantity);
  }

  const NetworkStudy& study_;
  std::vector<Quantity> quantities_;
};

Chart multiplier_chart(const NetworkPoint& point) {
  Chart chart{"Multipliers against the direct form's",
              "",
              "multipliers",
              {{"this design", "bars", {}}, {"direct", "bars", {}}}};
  for (const LayerOutcome& layer : point.layers) {
    const auto x = static_cast<double>(chart.categories.size());
    chart.categories.push_back(layer.name);
    const std::array<int64_t, 2> counts{layer.figures.resources.multipliers, layer.figures.direct_multipliers};
    for (size_t i = 0; i < counts.size(); ++i)
      chart.series[i].marks.push_back(
          {x, static_cast<double>(counts[i]), {layer.name + ": " + counted(counts[i], "multiplier")}});
  }
  return chart;
}

std::string layer_sections(const NetworkStudy& study, const NetworkPoint& point) {
  if (point.layers.empty()) return "";
  std::string body = element("p", study.axes.empty() ? "" : "At " + describe_labels(study, point) + ".");
  body += figures({multiplier_chart(point)}) + grid_markup(cost_grid(study, point));
  for (const std::string& note : fallback_notes(point)) body += element("p", note);
  body += element("p", explain_network_units(study) + " " + kCostCaption);
  return section("layers", "The layers", body) +
         section("schedule", "Schedule and memory",
                 grid_markup(schedule_grid(point)) + element("p", kScheduleCaption)) +
         section("formats", "Formats", grid_markup(format_grid(point)) + element("p", kFormatCaption));
}

std::string headline_of(const NetworkStudy& study, const NetworkPoint& point) {
  const NetworkTotals totals = point.totals();
  const std::string saving = totals.multipliers < totals.direct_multipliers
                                 ? fmt::format(" where direct takes {},", totals.direct_multipliers)
                                 : "";
  const std::string cost = fmt::format("{}{} and {} an image", counted(totals.multipliers, "multiplier"), saving,
                                       counted(totals.cycles, "cycle"));
  if (study.axes.empty()) return fmt::format("{} takes {}", study.model, cost);
  const char* const merit = is_affordable(study, point) ? "smallest within half a point of the floating-point accuracy"
                            : study.has_labels || study.has_reference ? "most accurate"
                                                                      : "smallest";
  return fmt::format("For {}, {} is the {}: it takes {}", study.model, describe_labels(study, point), merit, cost);
}

}  // namespace

void write_network_page(const NetworkStudy& study, const std::set<std::string>& warnings, const std::string& command,
                        OutputFile& file) {
  const NetworkPoint& featured = featured_network(study);
  std::vector<std::string> answer = findings(study, featured);
  if (study.has_labels && !study.axes.empty())
    answer.insert(answer.begin(),
                  fmt::format("Its accuracy in fixed point: {:.2f}%.", 100 * study.quality_of(featured)));
  start_page(headline_of(study, featured), answer, warnings, file);
  if (!study.axes.empty()) {
    const NetworkCharts charts(study);
    if (const std::vector<Chart> by_width = charts.against_word_lengths(); !by_width.empty())
      file.write(section("word-length", "Word length", figures(by_width)));
    file.write(section("pareto", "What the area buys", figures(charts.against_area())));
    file.write(section("designs", "The designs",
                       grid_markup(point_grid(study)) +
                           element("p", "A click on a title sorts by it. " + explain_network_units(study))));
  }
  file.write(layer_sections(study, featured));
  end_page({command}, file);
}

}  // namespace minfilt::workbench
