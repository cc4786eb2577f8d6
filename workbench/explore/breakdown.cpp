#include "workbench/explore/breakdown.h"

#include <algorithm>
#include <cmath>

#include "models/circuit/filter.h"
#include "models/numeric/error.h"
#include "tb/run/excerpt.h"
#include "tb/run/testbench.h"
#include "workbench/explore/parallel.h"
#include "workbench/explore/weight_widths.h"

namespace minfilt::workbench {
namespace {

constexpr size_t kExcerptSamples = size_t{1} << 17;
constexpr int kMostOutputsShown = 4;

/// The design with the stages after `last` exact.
Job rounding_up_to(Job job, const Design& placed, Stage last) {
  job.forgives_weights = last < Stage::Weight;
  for (const Stage stage : kComputedStages) job.design.spec(stage) = stage <= last ? placed.spec(stage) : FormatSpec{};
  return job;
}

std::optional<ByStage<double>> error_shares(const Job& job, const Outcome& whole, const Workspace& workspace,
                                            Threads& threads) {
  const double sqnr = sqnr_of(whole.measured);
  if (!std::isfinite(sqnr)) return std::nullopt;
  std::vector<Attempt> runs(kStages.size());
  threads.for_each(runs.size(), [&](size_t i) {
    runs[i] = run_quietly(rounding_up_to(job, whole.summary.design, kStages.at(i)), workspace);
  });
  ByStage<double> shares;
  double so_far = 0;
  for (size_t i = 0; i < runs.size(); ++i) {
    // Exact wires can be too wide to build. That stage's share then goes to the next.
    const double share = runs[i].outcome ? std::pow(10, (sqnr - sqnr_of(runs[i].outcome->measured)) / 10) : so_far;
    if (!std::isfinite(share)) continue;
    shares[kStages.at(i)] = share - so_far;
    so_far = share;
  }
  return shares;
}

std::vector<int> widths_to_try(const StageSummary& stage, int most_bits, int count) {
  const int now = stage.format.width;
  const int highest = std::min(stage.modes ? now + 4 : now, most_bits);
  const int lowest = std::max(stage.modes ? now - 8 : std::min(now / 4, 6), 2);
  const int step = std::max((highest - lowest + count - 1) / count, 1);
  std::vector<int> widths;
  for (int width = now - std::max(now - lowest, 0) / step * step; width <= highest; width += step)
    widths.push_back(width);
  return widths;
}

std::vector<Breakdown::Variant> variants_of(const Job& job, const DesignSummary& summary, const Workspace& workspace,
                                            Threads& threads) {
  constexpr int kManyMultipliers = 512;
  const int count = summary.resources.multipliers > kManyMultipliers ? 4 : 14;
  std::vector<std::pair<Stage, int>> wanted;
  for (const Stage stage : kStages) {
    const bool is_weight = stage == Stage::Weight;
    if (stage == Stage::Input || summary.stages[stage].narrowest == 0 || (is_weight && !has_weight_values(job)))
      continue;
    const int most_bits = is_weight ? widest_useful_weight(job, workspace) : kMaxWireBits;
    for (const int width : widths_to_try(summary.stages[stage], most_bits, count)) wanted.emplace_back(stage, width);
  }
  std::vector<Attempt> runs(wanted.size());
  threads.for_each(runs.size(), [&](size_t i) {
    const auto [stage, width] = wanted[i];
    Job varied = job;
    const FormatSpec spec = bare_width(width, summary.stages[stage].modes.value_or(job.design.modes).rounding);
    if (stage == Stage::Weight) {
      varied.weights.format = spec;
      if (width != summary.design.weight.width) varied.weight_moves.clear();
    } else {
      varied.design.spec(stage) = spec;
    }
    runs[i] = run_quietly(varied, workspace);
  });
  std::vector<Breakdown::Variant> variants;
  for (size_t i = 0; i < runs.size(); ++i) {
    if (runs[i].outcome) variants.push_back({wanted[i].first, wanted[i].second, std::move(*runs[i].outcome)});
  }
  return variants;
}

}  // namespace

Breakdown break_down(Job job, const Workspace& workspace) {
  job.synthesizes = false;
  Workspace quiet = workspace.for_another_thread({});
  Breakdown breakdown;
  {
    const Testbench bench(job, quiet);
    breakdown.netlist = bench.netlist();
    breakdown.filters = filters_of(bench.netlist(), bench.weights(), kMostOutputsShown);
    breakdown.areas = cost::area_by_stage(circuit::build_circuit(bench.netlist()), *job.device);
  }
  job.excerpt = take_excerpt(job, quiet, kExcerptSamples);
  if (job.excerpt) breakdown.excerpt_samples = job.excerpt->codes.size();
  Attempt run = run_quietly(job, workspace);
  if (!run.outcome) throw Error(run.failure);
  breakdown.outcome = std::move(*run.outcome);

  Threads threads(job.threads);
  breakdown.error_shares = error_shares(job, breakdown.outcome, workspace, threads);
  pin_weight_values(job, quiet);
  breakdown.variants = variants_of(job, breakdown.outcome.summary, workspace, threads);
  return breakdown;
}

}  // namespace minfilt::workbench
