#include "workbench/optimize/tight_ranges.h"

#include "workbench/explore/weight_widths.h"
#include "workbench/optimize/trials.h"

namespace minfilt::workbench {

Finalist with_tight_ranges(Finalist finalist, const Problem& problem, const Workspace& workspace) {
  auto& [job, outcome] = finalist;
  // A bare width would grow to hold whatever an earlier stage can now wrap to.
  for (const Stage stage : kComputedStages) {
    if (problem.space.formats[stage]) job.design.spec(stage) = outcome.summary.design.spec(stage);
  }
  Attempt best{std::move(outcome)};
  const uint64_t overflows = best.outcome->measured.total_overflows();
  for (auto stage = kComputedStages.rbegin(); stage != kComputedStages.rend(); ++stage) {
    if (!problem.space.formats[*stage]) continue;
    Job narrower = job;
    FormatSpec& spec = narrower.design.spec(*stage);
    if (spec.kind == FormatSpec::Kind::Exact) {  // One format must then hold all of the stage's wires.
      spec = bare_width(best.outcome->summary.stages[*stage].format.width, job.design.modes.rounding);
      const Attempt placed = run_quietly(narrower, workspace);
      if (!placed.outcome) continue;
      spec = placed.outcome->summary.design.spec(*stage);
    }
    while (spec.kind == FormatSpec::Kind::Fixed && --spec.format.width > 0) {
      Attempt run = run_quietly(narrower, workspace);
      if (!run.outcome || run.outcome->measured.total_overflows() > overflows) break;
      const Trial trial = trial_of(run, problem);
      if (trial.sqnr < problem.min_sqnr || trial.price >= trial_of(best, problem).price) continue;
      best = std::move(run);
      job = narrower;
    }
  }
  return {std::move(job), std::move(*best.outcome)};
}

}  // namespace minfilt::workbench
