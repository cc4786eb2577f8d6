#include "workbench/optimize/trials.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace minfilt::workbench {

double Trial::noise() const {
  return std::pow(10, -sqnr / 10);
}

Trial trial_of(const Attempt& run, const Criterion& criterion) {
  if (!run.outcome) return {};
  const auto& [summary, measured] = *run.outcome;
  if (measured.check_failed()) throw std::logic_error(measured.failure());
  constexpr double kBeyondAnyArea = 1e10;
  const double area = cost_of(summary, Measure::Area);
  // The budget moves a little for an excerpt, which must not let a miss in.
  constexpr double kMiss = 6;
  const double margin = summary.response ? summary.response->margin_db() : HUGE_VAL;
  double sqnr = criterion.weighs_sqnr ? sqnr_of(measured) : criterion.min_sqnr + margin;
  if (margin < 0) sqnr = std::min(sqnr, criterion.min_sqnr + margin - kMiss);
  return {true, sqnr, cost_of(summary, criterion.measure) + area / kBeyondAnyArea, summary.resources.two_input_adders};
}

bool is_better(const Trial& one, const Trial& other, double min_sqnr) {
  if (!one.is_built || !other.is_built) return one.is_built;
  if (one.sqnr >= min_sqnr && other.sqnr >= min_sqnr)
    return std::tie(one.price, other.sqnr) < std::tie(other.price, one.sqnr);
  return std::tie(other.sqnr, one.price) < std::tie(one.sqnr, other.price);
}

Trials::Trials(Job job, const SearchSpace& space, const Criterion& criterion, const Workspace& workspace,
               Threads& threads, std::function<void()> on_trial)
    : job_(std::move(job)),
      space_(space),
      criterion_(criterion),
      workspace_(workspace),
      threads_(threads),
      on_trial_(std::move(on_trial)) {}

Trials::Log& Trials::open_log(const Structure& structure) {
  const std::lock_guard lock(mutex_);
  return logs_[structure];
}

std::vector<Trial> Trials::run(const Structure& structure, const std::vector<Words>& designs) {
  Log& log = open_log(structure);
  std::vector<Log::iterator> fresh;
  for (const Words& words : designs) {
    if (const auto [entry, is_new] = log.try_emplace(words); is_new) fresh.push_back(entry);
  }
  threads_.for_each(fresh.size(), [&](size_t i) {
    const Job job = job_with(job_, space_, structure, fresh[i]->first);
    fresh[i]->second = trial_of(run_quietly(job, workspace_), criterion_);
    const std::lock_guard lock(mutex_);
    on_trial_();
  });
  std::vector<Trial> trials;
  trials.reserve(designs.size());
  for (const Words& words : designs) trials.push_back(log[words]);
  return trials;
}

std::vector<Pick> Trials::built() const {
  std::vector<Pick> picks;
  for (const auto& [structure, log] : logs_) {
    for (const auto& [words, trial] : log) {
      if (trial.is_built) picks.push_back({structure, {words, trial}});
    }
  }
  std::stable_sort(picks.begin(), picks.end(),
                   [](const Pick& a, const Pick& b) { return a.move.trial.price < b.move.trial.price; });
  return picks;
}

}  // namespace minfilt::workbench
