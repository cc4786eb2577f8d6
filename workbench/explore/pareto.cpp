#include <algorithm>
#include <set>
#include <tuple>

#include "workbench/explore/sweep.h"

namespace minfilt::workbench {
namespace {

struct Candidate {
  double cost;
  double quality;
  size_t position;
};

/// The points that are built, by the device whose prices they are in, cheapest first.
std::map<std::string, std::vector<Candidate>> ranked(const std::vector<Point>& points, Measure measure) {
  std::map<std::string, std::vector<Candidate>> groups;
  for (size_t i = 0; i < points.size(); ++i) {
    if (!points[i].outcome) continue;
    const auto& [summary, measured] = *points[i].outcome;
    groups[depends_on_device(measure) ? summary.costing.device->name : ""].push_back(
        {cost_per_output(summary, measure), sqnr_of(measured), i});
  }
  for (auto& group : groups) {
    std::sort(group.second.begin(), group.second.end(), [](const Candidate& a, const Candidate& b) {
      return std::tie(a.cost, b.quality, a.position) < std::tie(b.cost, a.quality, b.position);
    });
  }
  return groups;
}

}  // namespace

void mark_pareto_front(std::vector<Point>& points, Measure measure) {
  for (const auto& group : ranked(points, measure)) {
    const Candidate* best = nullptr;
    for (const Candidate& candidate : group.second) {
      if (best == nullptr || candidate.quality > best->quality) best = &candidate;
      points[candidate.position].pareto = candidate.cost == best->cost && candidate.quality == best->quality;
    }
  }
}

void mark_pareto_front(std::vector<Point>& points) {
  mark_pareto_front(points, Measure::BitCells);
}

std::vector<size_t> question_axes(const Sweep& sweep) {
  static const std::set<std::string> keys{"taps", "weights", "weights-column", "input", "column", "channel"};
  std::vector<size_t> axes;
  for (size_t i = 0; i < sweep.axes.size(); ++i) {
    const auto& [key, values] = sweep.axes[i];
    if (values.size() > 1 && (keys.count(key) > 0 || (key == "device" && depends_on_device(sweep.goal.measure))))
      axes.push_back(i);
  }
  return axes;
}

std::vector<size_t> cheapest_within_budget(const Sweep& sweep) {
  const auto rank = [&sweep](size_t position) {
    const auto& [summary, measured] = *sweep.points[position].outcome;
    return std::tuple(cost_per_output(summary, sweep.goal.measure), cost_per_output(summary, Measure::Area),
                      -sqnr_of(measured));
  };
  const std::vector<size_t> axes = question_axes(sweep);
  std::map<std::vector<std::string>, size_t> by_question;
  for (size_t i = 0; sweep.goal.min_sqnr && i < sweep.points.size(); ++i) {
    if (!sweep.points[i].outcome || sqnr_of(sweep.points[i].outcome->measured) < *sweep.goal.min_sqnr) continue;
    const std::vector<std::string> values = sweep.values_of(i);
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
