#include "workbench/optimize/optimizer.h"

#include <algorithm>
#include <cmath>
#include <list>
#include <utility>

#include "models/implement/implement.h"
#include "tb/run/excerpt.h"
#include "tb/run/shared_stimuli.h"
#include "tb/run/testbench.h"
#include "workbench/explore/weight_widths.h"
#include "workbench/optimize/input_spectrum.h"
#include "workbench/optimize/nudging.h"
#include "workbench/optimize/search.h"
#include "workbench/optimize/tight_ranges.h"

namespace minfilt::workbench {
namespace {

constexpr size_t kExcerptSamples = size_t{1} << 14;

/// Placing registers takes far longer than a trial, so the search runs without a clock, on a full pipeline. Nor do the
/// streams depend on the word lengths.
Job quick_to_build(Job job) {
  if (job.implementation.has_clock()) job.design.pipeline = Pipeline::Full;
  job.implementation.clock_hz = 0;
  job.implementation.framing = Framing::Packets;
  return job;
}

/// Returns the job in each way in which the search may build it. A clock chooses the form by itself.
std::vector<Job> ways_to_build(const Job& job, const SearchSpace& space) {
  std::vector<Job> jobs{job};
  if (!job.has_baked_weights()) return jobs;
  const Implementation& stated = job.implementation;
  if (space.multipliers && stated.may_use_blocks() && !stated.packs && !job.device->dsp.modes.empty())
    jobs.emplace_back(job).implementation.multipliers = Multipliers::Logic;
  if (stated.form || stated.has_clock() || stated.fold > 1) return jobs;
  for (Job each : std::vector(jobs)) {
    each.implementation.form = Form::Transposed;
    jobs.push_back(std::move(each));
  }
  return jobs;
}

/// One search among some families: on an excerpt, if the job has one, and then on the whole input.
class Contest {
 public:
  Contest(const Problem& problem, const Design& geometry, int widest_weight, const Workspace& workspace,
          Threads& threads, const std::function<void()>& on_trial)
      : problem_(problem),
        workspace_(workspace),
        breadth_(Breadth::of(geometry, problem.space, problem.measure == Measure::Multipliers,
                             problem.job.cycles_per_sample || problem.job.implementation.fold > 1 ||
                                 problem.job.implementation.multipliers == Multipliers::ShiftAdd)),
        structures_(first_structures(problem.job, geometry, problem.space, breadth_)),
        widest_weight_(widest_weight),
        trials_(quick_to_build(problem.job), problem.space, problem, workspace, threads, on_trial) {}

  /// Nothing if no design can be built.
  std::optional<Finalist> winner() {
    std::optional<Pick> pick = search_at(problem_.min_sqnr);
    if (!pick) return std::nullopt;
    Attempt run = run_whole(*pick);
    if (problem_.job.excerpt) run = correct_for_the_excerpt(*pick, std::move(run));
    if (!run.outcome) throw Error(run.failure);
    std::optional<Finalist> best = best_as_built(*pick, std::move(*run.outcome));
    if (!best) return std::nullopt;
    best = with_nudged_weights(rounded_once(std::move(*best)), problem_, workspace_);
    return problem_.space.integer_bits ? with_tight_ranges(std::move(*best), problem_, workspace_) : best;
  }

  std::string first_failure() const {
    return failure_.empty() ? run_whole({structures_.front(), {}}).failure : failure_;
  }

  /// For each family, the cheapest design tried at each decibel around the budget.
  void add_front(std::vector<Outcome>& front) {
    constexpr double kReach = 6;
    std::map<std::pair<std::string, double>, Pick> steps;
    for (const Pick& pick : trials_.built()) {
      const double over = pick.move.trial.sqnr + offset_ - problem_.min_sqnr;
      if (std::abs(over) <= kReach) steps.try_emplace({pick.structure.algorithm, std::floor(over)}, pick);
    }
    std::vector<Pick> picks;
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
      const Pick& pick = step->second;
      const bool is_beaten = !picks.empty() && picks.back().structure.algorithm == pick.structure.algorithm &&
                             picks.back().move.trial.price <= pick.move.trial.price;
      if (!is_beaten) picks.push_back(pick);
    }
    for (Attempt& run : run_whole(picks, problem_.job)) {
      if (run.outcome) front.push_back(std::move(*run.outcome));
    }
  }

 private:
  std::optional<Pick> search_at(double min_sqnr) {
    return search(trials_, structures_, min_sqnr, widest_weight_, breadth_);
  }

  Job whole_job(const Pick& pick, const Job& asked) const {
    Job job = job_with(asked, problem_.space, pick.structure, pick.move.words);
    job.excerpt.reset();
    return job;
  }

  Attempt run_whole(const Pick& pick) const { return run_quietly(whole_job(pick, trials_.job()), workspace_); }

  std::vector<Attempt> run_whole(const std::vector<Pick>& picks, const Job& asked) {
    std::vector<Attempt> runs(picks.size());
    trials_.threads().for_each(picks.size(),
                               [&](size_t i) { runs[i] = run_quietly(whole_job(picks[i], asked), workspace_); });
    return runs;
  }

  /// An excerpt's SQNR is off by much the same for all like designs. So the search runs again with its budget moved by
  /// that, and then the whole input decides among the designs near it.
  Attempt correct_for_the_excerpt(Pick& pick, Attempt run) {
    constexpr int kMostSearches = 3;
    constexpr double kCloseEnough = 0.2;
    for (int again = 0; again < kMostSearches && run.outcome; ++again) {
      const double offset = trial_of(run, problem_).sqnr - pick.move.trial.sqnr;
      if (!std::isfinite(offset) || std::abs(offset - std::exchange(offset_, offset)) < kCloseEnough) break;
      pick = search_at(problem_.min_sqnr - offset_).value_or(pick);
      run = run_whole(pick);
    }

    constexpr size_t kInABatch = 6;
    const std::vector<Pick> picks = trials_.built();
    auto next = picks.begin();
    for (const double margin : {-kCloseEnough, -0.1, 0.0, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0}) {
      std::vector<Pick> batch;
      for (; next != picks.end() && batch.size() < kInABatch; ++next) {
        if (next->move.trial.sqnr + offset_ >= problem_.min_sqnr + margin) batch.push_back(*next);
      }
      std::vector<Attempt> runs = run_whole(batch, trials_.job());
      for (size_t i = 0; i < batch.size(); ++i) {
        if (!is_better(trial_of(runs[i], problem_), trial_of(run, problem_), problem_.min_sqnr)) continue;
        pick = batch[i];
        run = std::move(runs[i]);
      }
      const bool meets = run.outcome && trial_of(run, problem_).sqnr >= problem_.min_sqnr;
      if (meets && (next == picks.end() || next->move.trial.price >= pick.move.trial.price)) break;
    }
    return run;
  }

  /// Gives the first of the best. It keeps a failure that says why there is none.
  std::optional<Finalist> best_of(std::vector<Job> jobs) {
    std::vector<Attempt> runs(jobs.size());
    trials_.threads().for_each(jobs.size(), [&](size_t i) { runs[i] = run_quietly(jobs[i], workspace_); });
    size_t best = 0;
    for (size_t i = 1; i < runs.size(); ++i) {
      if (is_better(trial_of(runs[i], problem_), trial_of(runs[best], problem_), problem_.min_sqnr)) best = i;
    }
    std::optional<Outcome>& outcome = runs[best].outcome;
    if (outcome) return Finalist{std::move(jobs[best]), std::move(*outcome)};
    failure_ = runs[best].failure;
    return std::nullopt;
  }

  /// Rounds the weights or the coefficients, rather than both, if that is as cheap.
  Finalist rounded_once(Finalist twice) {
    const Design& design = twice.outcome.summary.design;
    if (design.coeff.kind == FormatSpec::Kind::Exact || !problem_.space.formats[Stage::Weight] ||
        design.weight.width >= widest_weight_)
      return twice;
    std::vector<Job> jobs{twice.job};
    jobs.front().weights.format = bare_width(widest_weight_, Rounding::Rnd);
    for (int fewer = 0; fewer < 4 && problem_.space.formats[Stage::Coeff]; ++fewer) {
      Job& job = jobs.emplace_back(twice.job);
      job.design.coeff = {};
      job.weights.format = bare_width(std::clamp(design.coeff.format.width - fewer, 1, widest_weight_), Rounding::Rnd);
    }
    std::optional<Finalist> once = best_of(std::move(jobs));
    const Trial trial = once ? trial_of({once->outcome}, problem_) : Trial{};
    const bool is_as_good =
        once && trial.sqnr >= problem_.min_sqnr && trial.price <= trial_of({twice.outcome}, problem_).price;
    return is_as_good ? std::move(*once) : std::move(twice);
  }

  /// Builds the pick as the user asks, in each way that is open. A clock changes the prices so much that it gets
  /// rivals.
  std::optional<Finalist> best_as_built(const Pick& pick, Outcome as_searched) {
    const Job& asked = problem_.job;
    const bool has_rivals = asked.implementation.has_clock() || asked.has_baked_weights();
    if (!has_rivals && asked.implementation.framing == Framing::Packets)
      return Finalist{whole_job(pick, asked), std::move(as_searched)};
    std::vector<Job> jobs;
    for (const Pick& each : has_rivals ? finalists_beside(pick) : std::vector{pick}) {
      for (Job& job : ways_to_build(whole_job(each, asked), problem_.space)) jobs.push_back(std::move(job));
    }
    return best_of(std::move(jobs));
  }

  /// Adds the cheapest designs of each family and each structure.
  std::vector<Pick> finalists_beside(const Pick& pick) const {
    constexpr int kOfAFamily = 12;
    constexpr int kOfAStructure = 4;
    std::vector<Pick> finalists{pick};
    std::map<std::string, int> by_family;
    std::map<Structure, int> by_structure;
    for (const Pick& each : trials_.built()) {
      if (each.move.trial.sqnr + offset_ < problem_.min_sqnr || by_family[each.structure.algorithm] == kOfAFamily ||
          ++by_structure[each.structure] > kOfAStructure)
        continue;
      ++by_family[each.structure.algorithm];
      finalists.push_back(each);
    }
    // Exact stages spare the adders that round, and with them their registers.
    for (const auto& [structure, count] : by_structure) {
      const auto cheapest = std::find_if(finalists.begin(), finalists.end(), [&own = structure](const Pick& each) {
        return each.structure.members() == own.members();
      });
      if (cheapest == finalists.end()) continue;
      Pick exact = *cheapest;
      exact.move.words[kProduct] = exact.move.words[kSum] = {};
      finalists.push_back(std::move(exact));
    }
    return finalists;
  }

  Problem problem_;
  const Workspace& workspace_;
  Breadth breadth_;
  std::vector<Structure> structures_;
  int widest_weight_;
  Trials trials_;
  std::string failure_;
  double offset_ = 0;  ///< The whole input's SQNR, less the excerpt's.
};

/// The first wins a tie.
std::optional<Finalist> better_of(std::optional<Finalist> first, std::optional<Finalist> second,
                                  const Criterion& criterion) {
  if (!first || !second) return first ? std::move(first) : std::move(second);
  return is_better(trial_of({second->outcome}, criterion), trial_of({first->outcome}, criterion), criterion.min_sqnr)
             ? std::move(second)
             : std::move(first);
}

/// Reads the stimulus with the simplest design, so that whatever is wrong with it is said once and plainly.
Design open_stimulus(const Job& plain, Workspace& workspace) {
  share_stimuli(workspace);
  Design geometry = Testbench(plain, workspace).netlist().design;
  workspace.copy_pipes();
  return geometry;
}

/// The job with a conventional datapath, and nothing that belongs to another family.
Job as_conventional(Job job, const char* algorithm) {
  job.design.algorithm = algorithm;
  job.states_algorithm = true;
  job.design.matrices.reset();
  job.design.split.clear();
  job.design.points.clear();
  job.vertical.split.reset();
  return job;
}

/// The contests among some families: with the job's multipliers, and with shifts and adders if those are open.
class League {
 public:
  template <class... Context>
  explicit League(Problem problem, Context&... context) : criterion_(problem) {
    contests_.emplace_back(problem, context...);
    Implementation& built = problem.job.implementation;
    if (!problem.job.has_baked_weights() || !problem.space.multipliers || built.packs || built.fold > 1) return;
    built.multipliers = Multipliers::ShiftAdd;
    contests_.emplace_back(problem, context...);
  }

  std::optional<Finalist> winner() {
    std::optional<Finalist> best;
    for (Contest& contest : contests_) best = better_of(std::move(best), contest.winner(), criterion_);
    return best;
  }

  std::string first_failure() const { return contests_.front().first_failure(); }

  void add_front(std::vector<Outcome>& front) {
    for (Contest& contest : contests_) contest.add_front(front);
  }

 private:
  Criterion criterion_;
  std::list<Contest> contests_;
};

}  // namespace

Findings optimize(Problem problem, Workspace& workspace, const std::function<void(size_t)>& on_progress) {
  Job& job = problem.job;
  job.synthesizes = false;
  // All designs must get the same weights, though the default ones are fitted to the algorithm.
  job.mirrors_default_weights = !problem.space.algorithm && job.design.algorithm == "symmetric";
  job.weights.is_stated = job.weights.is_stated || !job.mirrors_default_weights;
  // Whether the simplest design meets the clock says nothing of the others.
  if (job.prefers_one_row()) job.vertical.outputs = job.vertical.outputs.value_or(1);
  Job simplest = as_conventional(job, "direct");
  simplest.implementation = {};
  simplest.cycles_per_sample.reset();
  const Design geometry = open_stimulus(simplest, workspace);

  Findings findings;
  if (!job.mask.has_limits()) findings.untried_bands = untried_bands(simplest, workspace);
  job.excerpt = simplest.excerpt = take_excerpt(simplest, workspace, kExcerptSamples);
  if (job.excerpt) findings.excerpt_samples = job.excerpt->codes.size();
  const Attempt plain = run_quietly(simplest, workspace);
  if (!plain.outcome) throw Error(plain.failure);
  if (problem.weighs_sqnr && plain.outcome->measured.accuracy->is_silent)
    throw Error(
        "the filter's output is 0 throughout, so no SQNR tells designs apart; give an --input and --weights with a "
        "signal");

  Threads threads(job.threads);
  const std::function<void()> on_trial = [&] { on_progress(++findings.designs_tried); };
  const int widest_weight = problem.space.formats[Stage::Weight] ? widest_useful_weight(job, workspace) : 0;
  const auto best_among = [&](const Problem& part, bool must_win) {
    League league(part, geometry, widest_weight, workspace, threads, on_trial);
    std::optional<Finalist> best = league.winner();
    if (!best && must_win) throw Error(league.first_failure());
    if (problem.wants_front) league.add_front(findings.front);
    return best;
  };
  std::optional<Finalist> winner = best_among(problem, true);
  // Two searches may find different designs of one family. The better one counts for both.
  const auto best_conventional = [&](const char* algorithm) {
    const bool is_the_winners = winner->outcome.summary.design.algorithm == algorithm;
    if (is_the_winners && !problem.space.algorithm) return winner;
    Problem part = problem;
    part.job = as_conventional(job, algorithm);
    part.space.algorithm = false;
    return better_of(best_among(part, false), is_the_winners ? winner : std::nullopt, problem);
  };
  findings.direct = best_conventional("direct");
  findings.baseline = better_of(findings.direct, best_conventional("symmetric"), problem);
  if (problem.space.algorithm && job.design.split.empty() && job.design.points.empty())
    winner = better_of(findings.baseline, std::move(winner), problem);
  findings.winner = std::move(winner).value();
  return findings;
}

}  // namespace minfilt::workbench
