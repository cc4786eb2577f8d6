#include <algorithm>
#include <array>
#include <set>
#include <tuple>

#include "workbench/study/study.h"

namespace minfilt::workbench {
namespace {

/// What a design should have little of.
using Burdens = std::array<double, 4>;

Burdens burdens_of(const Record& record, Measure measure) {
  if (!record.has("model")) return {record.cost_per_output(measure), -record.sqnr(), 0, 0};
  return {record.number("cost.area"), record.number("cost.dsp"),
          record.number(record.has("cycles.interval") ? "cycles.interval" : "cycles.total"), -quality_of(record)};
}

}  // namespace

double quality_of(const Record& network) {
  if (network.has("accuracy.fixed")) return network.number("accuracy.fixed");
  return network.has("error.sqnr_db") ? network.sqnr() : 0;
}

void mark_pareto_front(std::vector<Point>& points, Measure measure) {
  std::map<std::string, std::vector<std::pair<Burdens, Point*>>> by_device;
  for (Point& point : points) {
    if (!point.record.is_built()) continue;
    const std::string device = depends_on_device(measure) ? point.record.text("cost.device") : "";
    by_device[device + " " + point.record.text("design.clock_mhz")].emplace_back(burdens_of(point.record, measure),
                                                                                 &point);
  }
  for (auto& [device, rivals] : by_device) {
    // In this order only an earlier point can beat a later one, and the latest of the front is the likeliest to.
    std::sort(rivals.begin(), rivals.end());
    std::vector<Burdens> front;
    for (const auto& [burdens, point] : rivals) {
      const auto is_as_good = [&own = burdens](const Burdens& other) {
        return std::equal(other.begin(), other.end(), own.begin(), std::less_equal<>());
      };
      if (std::none_of(front.rbegin(), front.rend(), is_as_good)) front.push_back(burdens);
      point->pareto = front.back() == burdens;
    }
  }
}

std::vector<size_t> question_axes(const Study& study) {
  static const std::set<std::string> keys{"taps",     "weights", "weights-column", "input",
                                          "column",   "channel", "clock",          "sample-rate",
                                          "passband", "ripple",  "stopband",       "attenuation"};
  std::vector<size_t> axes;
  for (size_t i = 0; i < study.axes.size(); ++i) {
    const auto& [key, values] = study.axes[i];
    if (values.size() > 1 && (keys.count(key) > 0 || (key == "device" && depends_on_device(study.goal.measure))))
      axes.push_back(i);
  }
  return axes;
}

std::vector<size_t> cheapest_within_budget(const Study& study) {
  const auto rank = [&study](size_t position) {
    const Record& record = study.points[position].record;
    return std::tuple(record.cost_per_output(study.goal.measure), record.cost_per_output(Measure::Area),
                      -record.sqnr());
  };
  const std::vector<size_t> axes = question_axes(study);
  std::map<std::vector<std::string>, size_t> by_question;
  if (!study.has_a_budget()) return {};
  for (size_t i = 0; i < study.points.size(); ++i) {
    if (!study.points[i].record.meets(study.goal.min_sqnr)) continue;
    const std::vector<std::string> values = study.values_of(i);
    std::vector<std::string> question;
    question.reserve(axes.size());
    for (const size_t axis : axes) question.push_back(values[axis]);
    size_t& best = by_question.try_emplace(std::move(question), i).first->second;
    if (rank(i) < rank(best)) best = i;
  }
  std::vector<size_t> positions;
  positions.reserve(by_question.size());
  for (const auto& [question, position] : by_question) positions.push_back(position);
  std::sort(positions.begin(), positions.end());
  return positions;
}

}  // namespace minfilt::workbench
