#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "models/numeric/text.h"
#include "workbench/render/markup.h"
#include "workbench/render/phrases.h"
#include "workbench/render/pipeline_report.h"
#include "workbench/render/study_report.h"

namespace minfilt::workbench {
namespace {

constexpr double kAffordableLoss = 0.005;  ///< The loss of accuracy that a featured network may have.

bool is_affordable(const Record& network) {
  return network.has("accuracy.reference") &&
         quality_of(network) >= network.number("accuracy.reference") - kAffordableLoss - 1e-12;
}

/// Finds the smallest network that loses little accuracy, or else the most accurate.
size_t featured_network(const Study& study) {
  const auto rank = [](const Record& network) {
    const bool is_good = is_affordable(network);
    return std::tuple(!network.is_built(), !is_good, is_good ? 0 : -quality_of(network), network.count("cost.area"));
  };
  const auto is_better = [&rank](const Point& a, const Point& b) { return rank(a.record) < rank(b.record); };
  return std::min_element(study.points.begin(), study.points.end(), is_better) - study.points.begin();
}

std::optional<int> bits_in(const std::string& key, const std::string& value) {
  if (!detail::ends_with(key, "-format") && key != "word-length" && key != "operand-width") return std::nullopt;
  const FormatSpec spec = parse_format(value);
  return spec.kind == FormatSpec::Kind::Exact ? std::nullopt : std::optional(spec.format.width);
}

/// A figure on a chart's axis.
struct Quantity {
  const char* key;
  std::string name;
  std::string label;

  double of(const Record& network) const {
    const std::string_view figure = key;
    return figure == "error.sqnr_db" ? network.sqnr() : network.number(key) * (figure == "accuracy.fixed" ? 100 : 1);
  }
};

class NetworkCharts {
 public:
  explicit NetworkCharts(const Study& study) : study_(study), keys_(study.varied_keys()) {
    for (const Quantity& quantity : {Quantity{"accuracy.fixed", "Accuracy", "accuracy (%)"},
                                     {"error.sqnr_db", "The output's SQNR", "SQNR (dB)"},
                                     {"cost.area", "Area", "area"}}) {
      if (study.first_built().has(quantity.key)) quantities_.push_back(quantity);
    }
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

  /// Gives a chart for each device. Without figures of accuracy, cycles take their place.
  std::vector<Chart> against_area() const {
    const Quantity cycles{study_.has("cycles.interval") ? "cycles.interval" : "cycles.total", "Cycles", "cycles"};
    const Quantity& quantity = quantities_.size() > 1 ? quantities_.front() : cycles;
    std::map<std::string, Chart> by_device;
    for (size_t point = 0; point < study_.points.size(); ++point) {
      const Record& network = study_.points[point].record;
      if (!network.is_built() || quantity.of(network) == -HUGE_VAL) continue;
      const std::string device = network.text("cost.device");
      const Chart empty{quantity.name + " against area on " + device,
                        "area (" + unit_of(network, Measure::Area) + ")",
                        quantity.label,
                        {}};
      series_named(by_device.try_emplace(device, empty).first->second, algorithm_of(point), "dots")
          .marks.push_back(mark(network.number("cost.area"), point, quantity));
    }
    std::vector<Chart> charts;
    charts.reserve(by_device.size());
    for (auto& [device, chart] : by_device) charts.push_back(with_reference(std::move(chart), quantity));
    return charts;
  }

 private:
  std::string algorithm_of(size_t point) const {
    if (const auto axis = std::find(keys_.begin(), keys_.end(), "algorithm"); axis != keys_.end())
      return study_.values_of(point)[axis - keys_.begin()];
    const std::vector<Record>& layers = study_.points[point].record.layers();
    return layers.empty() ? "the network" : layers.back().text("asked_algorithm");
  }

  Chart::Mark mark(double x, size_t point, const Quantity& quantity) const {
    const Record& network = study_.points[point].record;
    std::vector<std::string> details{describe_values(keys_, study_.values_of(point))};
    for (const Quantity& each : quantities_)
      details.push_back(fmt::format("{}: {:.{}f}", each.label, each.of(network), &each == &quantities_.back() ? 0 : 2));
    return {x, quantity.of(network), std::move(details)};
  }

  Chart with_reference(Chart chart, const Quantity& quantity) const {
    const Record& first = study_.first_built();
    if (first.has("accuracy.reference") && &quantity == &quantities_.front() && !chart.series.empty())
      chart.series.push_back({"floating point", "level", {{0, 100 * first.number("accuracy.reference")}}});
    return chart;
  }

  /// Draws a line for each combination of the other keys; or, if they are many, dots by algorithm.
  Chart against_width(size_t axis, const Quantity& quantity) const {
    constexpr size_t kMostSeries = 10;
    const bool has_lines = points_on(study_.axes) / study_.axes[axis].values.size() <= kMostSeries;
    const bool varies_algorithm_alone = keys_.size() == 1 || (keys_.size() == 2 && keys_[1 - axis] == "algorithm");
    Chart chart{quantity.name + " against " + keys_[axis], "bits", quantity.label, {}};
    for (size_t point = 0; point < study_.points.size(); ++point) {
      const Record& network = study_.points[point].record;
      if (!network.is_built() || quantity.of(network) == -HUGE_VAL) continue;
      const std::vector<std::string> values = study_.values_of(point);
      const std::optional<int> bits = bits_in(keys_[axis], values[axis]);
      if (!bits) continue;
      const std::string name =
          has_lines && !varies_algorithm_alone ? describe_values(keys_, values, axis) : algorithm_of(point);
      series_named(chart, name, has_lines ? "line" : "dots").marks.push_back(mark(*bits, point, quantity));
    }
    sort_by_x(chart);
    return with_reference(std::move(chart), quantity);
  }

  const Study& study_;
  std::vector<std::string> keys_;
  std::vector<Quantity> quantities_;
};

Chart multiplier_chart(const Record& network) {
  Chart chart{"Multipliers against the direct form's",
              "",
              "multipliers",
              {{"this design", "bars", {}}, {"direct", "bars", {}}}};
  for (const Record& layer : network.layers()) {
    const auto x = static_cast<double>(chart.categories.size());
    const std::string name = chart.categories.emplace_back(layer.text("name"));
    for (const auto& [series, key] : {std::pair(0, "resources.multipliers"), {1, "resources.direct_multipliers"}})
      chart.series[series].marks.push_back(
          {x, layer.number(key), {name + ": " + counted(layer.count(key), "multiplier")}});
  }
  return chart;
}

std::string layer_sections(const Study& study, const Record& network, const std::string& values) {
  std::string html;
  for (const LayerTable& table : layer_tables(study, network)) {
    std::string body;
    if (html.empty())
      body = element("p", values.empty() ? "" : "At " + values + ".") + figures({multiplier_chart(network)});
    body += sortable_table(table.grid);
    for (const std::string& note : table.notes) body += element("p", note);
    html += section(table.id, table.title, body);
  }
  return network.has("cycles.interval") ? pipeline_section(network) + html : html;
}

std::string headline_of(const Record& network, const std::string& values) {
  const uint64_t multipliers = network.count("resources.multipliers");
  const uint64_t direct = network.count("resources.direct_multipliers");
  const std::string cost =
      fmt::format("{}{} and {} an image", counted(multipliers, "multiplier"),
                  multipliers < direct ? fmt::format(" where direct takes {},", direct) : "",
                  counted(network.count(network.has("cycles.interval") ? "cycles.interval" : "cycles.total"), "cycle"));
  if (values.empty()) return fmt::format("{} takes {}", network.text("model"), cost);
  const char* const merit = is_affordable(network) ? "smallest within half a point of the floating-point accuracy"
                            : network.has("accuracy.fixed") || network.has("error.sqnr_db") ? "most accurate"
                                                                                            : "smallest";
  return fmt::format("For {}, {} is the {}: it takes {}", network.text("model"), values, merit, cost);
}

}  // namespace

Page page_of_network(const Study& study) {
  if (!study.first_built().is_built()) return {"This shard has no point that can be built", {}};
  const size_t position = featured_network(study);
  const Record& featured = study.points[position].record;
  const std::string values = describe_values(study.varied_keys(), study.values_of(position));
  Page page{headline_of(featured, values), findings(study, featured)};
  if (!study.axes.empty()) {
    if (featured.has("accuracy.fixed"))
      page.answer.insert(page.answer.begin(),
                         fmt::format("Its accuracy in fixed point: {:.2f}%.", 100 * quality_of(featured)));
    const NetworkCharts charts(study);
    if (const std::vector<Chart> by_width = charts.against_word_lengths(); !by_width.empty())
      page.sections += section("word-length", "Word length", figures(by_width));
    page.sections += section("pareto", "What the area buys", figures(charts.against_area()));
    page.sections += section("designs", "The designs",
                             sortable_table(network_grid(study)) +
                                 element("p", "A click on a title sorts by it. " + explain_network_units(study)));
  }
  page.sections += layer_sections(study, featured, values);
  return page;
}

}  // namespace minfilt::workbench
