#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "workbench/render/comparison.h"
#include "workbench/render/phrases.h"
#include "workbench/render/search_report.h"
#include "workbench/render/study_report.h"

namespace minfilt::workbench {
namespace {

/// Lists the front, cheapest first, on the device of the first point that is built.
std::vector<size_t> front_of(const Study& sweep) {
  std::vector<size_t> front;
  const auto record = [&sweep](size_t i) -> const Record& { return sweep.points[i].record; };
  for (size_t i = 0; i < sweep.points.size(); ++i) {
    if (!sweep.points[i].pareto) continue;
    if (front.empty() || !depends_on_device(sweep.goal.measure) ||
        record(i)["cost.device"] == record(front[0])["cost.device"])
      front.push_back(i);
  }
  std::stable_sort(front.begin(), front.end(), [&](size_t a, size_t b) {
    return record(a).cost_per_output(sweep.goal.measure) < record(b).cost_per_output(sweep.goal.measure);
  });
  return front;
}

/// Finds the point of the front that lies farthest above the line between its ends; with none above, the most accurate.
size_t knee_of(const Study& sweep, std::vector<size_t> front) {
  const size_t most_accurate = front.back();
  const auto cost = [&sweep](size_t i) { return sweep.points[i].record.cost_per_output(sweep.goal.measure); };
  const auto sqnr = [&sweep](size_t i) { return sweep.points[i].record.sqnr(); };
  front.erase(std::remove_if(front.begin(), front.end(), [&](size_t i) { return !std::isfinite(sqnr(i)); }),
              front.end());
  size_t knee = most_accurate;
  double farthest = 0;
  for (const size_t i : front) {
    const size_t first = front.front();
    const size_t last = front.back();
    const double above =
        (sqnr(i) - sqnr(first)) * (cost(last) - cost(first)) - (cost(i) - cost(first)) * (sqnr(last) - sqnr(first));
    if (above <= farthest) continue;
    farthest = above;
    knee = i;
  }
  return knee;
}

/// Says why a sweep with no answer inside a budget features this point.
const char* reason_to_feature(const Study& sweep, size_t featured, size_t most_accurate) {
  if (sweep.has_a_budget()) return "The nearest";
  if (featured != most_accurate) return "At the knee of the front";
  const double sqnr = sweep.points[featured].record.sqnr();
  return !std::isinf(sqnr) ? "The most accurate" : sqnr > 0 ? "The cheapest with no error" : "The cheapest";
}

void lead_sweep(Page& page, const Study& sweep, size_t featured, size_t most_accurate) {
  constexpr size_t kMostAnswers = 12;
  const std::vector<size_t> cheapest = cheapest_within_budget(sweep);
  const std::string questions = describe_questions(sweep);
  if (cheapest.empty()) {
    page.headline =
        fmt::format("{}: {}", reason_to_feature(sweep, featured, most_accurate), describe_point(sweep, featured));
    if (sweep.has_a_budget()) {
      page.headline.insert(0, "No point " + describe_meeting(sweep.goal.min_sqnr, sweep.has_a_mask()) + ". ");
    } else if (!questions.empty()) {
      page.answer.push_back("This page features one point. " + page.headline + ".");
      page.headline = fmt::format("Each {} is a question of its own, so no one point is the best", questions);
    }
    return;
  }
  page.headline = introduce_cheapest(sweep);
  if (questions.empty()) page.headline += ": " + describe_point(sweep, featured);
  for (size_t i = 0; !questions.empty() && i < std::min(cheapest.size(), kMostAnswers); ++i)
    page.answer.push_back(describe_point(sweep, cheapest[i]) + ".");
  if (cheapest.size() > kMostAnswers)
    page.answer.push_back(fmt::format("The printed table lists {} more.", cheapest.size() - kMostAnswers));
}

void answer_sweep(Page& page, const Study& sweep, size_t featured) {
  const std::vector<size_t> front = front_of(sweep);
  lead_sweep(page, sweep, featured, front.back());
  size_t unbuilt = 0;
  size_t marked = 0;
  for (const Point& point : sweep.points) {
    unbuilt += point.record.is_built() ? 0 : 1;
    marked += point.pareto ? 1 : 0;
  }
  page.answer.push_back(
      fmt::format("Of {}{}, {} on the Pareto front of {} and SQNR{}.", counted(sweep.points.size(), "point"),
                  sweep.shard.count > 1 ? fmt::format(" in shard {}/{}", sweep.shard.index, sweep.shard.count) : "",
                  marked == 1 ? "1 is" : fmt::format("{} are", marked), noun_of(sweep.goal.measure),
                  unbuilt > 0 ? fmt::format(", and {} could not be built", unbuilt) : ""));
  if (const std::string questions = describe_questions(sweep); questions.empty()) {
    if (front.front() != featured)
      page.answer.push_back("The cheapest of all is " + describe_point(sweep, front.front()) + ".");
    if (front.back() != featured)
      page.answer.push_back("The most accurate is " + describe_point(sweep, front.back()) + ".");
  } else if (questions != "device") {
    page.answer.emplace_back("The front spans different filters or signals, and so favours the easiest.");
  }
  if (!sweep.has_a_budget())
    page.answer.emplace_back("With --min-sqnr DB, this page names the cheapest point inside that budget.");
}

void mark_front(Comparison& comparison) {
  std::vector<Point> points;
  points.reserve(comparison.rows.size());
  for (const Comparison::Row& row : comparison.rows) points.push_back(row.point);
  mark_pareto_front(points, comparison.goal.measure);
  for (size_t i = 0; i < points.size(); ++i) comparison.rows[i].point.pareto = points[i].pareto;
}

}  // namespace

std::optional<size_t> featured_point(const Study& sweep) {
  if (const std::vector<size_t> cheapest = cheapest_within_budget(sweep); !cheapest.empty()) return cheapest.front();
  const std::vector<size_t> front = front_of(sweep);
  if (front.empty()) return std::nullopt;
  return sweep.has_a_budget() ? front.back() : knee_of(sweep, front);
}

Page page_of_run(const Outcome& outcome, const CloseLook& look) {
  const auto& [summary, measured] = outcome;
  const Record record(outcome);
  Page page{fmt::format("{}: {}{} on {}", design_line(summary.design, summary.implementation.fold),
                        measured.accuracy ? describe_error(record) + ", and " : "",
                        describe_cost(record, Measure::Area), summary.costing.device->name),
            {fmt::format("It has {} and {}, and took {} for {}.", describe_cost(record, Measure::Multipliers),
                         counted(summary.resources.two_input_adders, "2-input adder"),
                         counted(measured.cycles.total, "cycle"), counted(measured.samples_out, "output")),
             describe_overflow(record)}};
  if (record.has("response.meets_mask")) page.answer.push_back(describe_mask(record));
  if (record.flag("platform.total_is_estimate")) page.answer.emplace_back(kEstimatedCycles);
  if (measured.check_failed()) page.answer.push_back("A check FAILED: " + measured.failure() + ".");

  const Breakdown& breakdown = look.breakdown.value();
  Comparison comparison{{Measure::Area}, {"change"}};
  comparison.rows.push_back({{"none"}, {Record(breakdown.outcome)}, true});
  for (const auto& [stage, width, variant] : breakdown.variants)
    comparison.rows.push_back({{fmt::format("{}-format={}", to_string(stage), width)}, {Record(variant)}});
  comparison.note = "This design, and the same with one stage at another width";
  comparison.note +=
      breakdown.excerpt_samples > 0 ? fmt::format(", on an excerpt of {} samples.", breakdown.excerpt_samples) : ".";
  mark_front(comparison);
  page.sections = sections_of(comparison, look);
  return page;
}

Page page_of_sweep(const Study& sweep, const CloseLook& look) {
  Page page{"This shard has no point that can be built", {}};
  const std::optional<size_t> featured = featured_point(sweep);
  if (featured) answer_sweep(page, sweep, *featured);

  // A browser slows down beyond this. The Pareto front comes first.
  constexpr size_t kMostRows = 5000;
  std::set<size_t> shown;
  if (featured) shown.insert(*featured);
  const size_t count = sweep.points.size();
  for (size_t i = 0; i < count && shown.size() < kMostRows / 2; ++i) {
    if (sweep.points[i].pareto) shown.insert(i);
  }
  // A prime stride meets every value of every axis.
  constexpr size_t kStride = 1'000'003;
  for (size_t i = 0; i < count && shown.size() < kMostRows; ++i) shown.insert(i * kStride % count);

  Comparison comparison{sweep.goal, sweep.varied_keys(), true};
  for (const size_t i : shown) comparison.rows.push_back({sweep.values_of(i), sweep.points[i], i == featured});
  if (shown.size() < count)
    comparison.note = fmt::format("{} of the {} points: the front, and a sample of the others. --csv has them all.",
                                  shown.size(), count);
  page.sections = sections_of(comparison, look);
  return page;
}

Page page_of_search(const SearchResult& result, const CloseLook& look) {
  Comparison comparison{{result.measure, result.min_sqnr}, {"role", "design"}};
  for (const Stage stage : kStages) {
    if (stage != Stage::Input) comparison.label_titles.push_back(to_string(stage));
  }
  std::set<std::vector<std::string>> seen;
  const auto add = [&](const std::string& role, const Record& record) {
    std::vector<std::string> labels{describe_structure(record)};
    for (const Stage stage : kStages) {
      if (stage != Stage::Input) labels.push_back(describe_word(record, stage));
    }
    if (!seen.insert(labels).second) return;
    labels.insert(labels.begin(), role);
    comparison.rows.push_back({std::move(labels), {record}, comparison.rows.empty()});
  };
  add(result.is_met() ? "winner" : "nearest", result.winner.record);
  if (result.baseline) add(name_of_baseline(result), result.baseline->record);
  if (comparison.rows.size() > 1) comparison.rows.back().is_rival = true;
  for (const Record& record : result.front) add("", record);
  comparison.note =
      fmt::format("Of the {} designs tried, each family's cheapest near the budget.", result.designs_tried);
  mark_front(comparison);
  return {describe_answer(result),
          {compare_with_baseline(result), describe_surplus(result), describe_movement(result.winner.record),
           describe_mask(result.winner.record), describe_overflow(result.winner.record),
           "Its options: " + describe_options(result.winner.options)},
          sections_of(comparison, look)};
}

}  // namespace minfilt::workbench
