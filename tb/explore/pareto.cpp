#include <algorithm>
#include <tuple>

#include "tb/explore/sweep.h"

namespace minfilt::tb {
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

std::vector<size_t> cheapest_within_budget(const Sweep& sweep) {
  std::vector<size_t> positions;
  if (!sweep.goal.min_sqnr) return positions;
  // Counts of multipliers and of blocks are often equal.
  const auto rank = [&sweep](const Candidate& candidate) {
    return std::pair(candidate.cost, cost_per_output(sweep.points[candidate.position].outcome->summary, Measure::Area));
  };
  for (const auto& group : ranked(sweep.points, sweep.goal.measure)) {
    const Candidate* best = nullptr;
    for (const Candidate& candidate : group.second) {
      if (candidate.quality >= *sweep.goal.min_sqnr && (best == nullptr || rank(candidate) < rank(*best)))
        best = &candidate;
    }
    if (best != nullptr) positions.push_back(best->position);
  }
  return positions;
}

}  // namespace minfilt::tb
