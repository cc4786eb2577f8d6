#include "workbench/mapper/mapper.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/implement/implement.h"
#include "workbench/mapper/network_space.h"

namespace minfilt::workbench {
namespace {

constexpr uint64_t kImagesForNoise = 48;

double noise_at(double sqnr_db) {
  return std::pow(10, -sqnr_db / 10);
}

double points_of(double images, const NetworkTally& tally) {
  return 100 * images / static_cast<double>(tally.images);
}

double loss_of(const NetworkTally& tally) {
  return points_of(static_cast<double>(tally.right_in_floating_point) - static_cast<double>(tally.right), tally);
}

/// The search keeps the loosest design that passes, so it would find the lucky ones. A margin makes up for that: a
/// standard deviation of the loss, and a little SQNR.
bool has_a_margin(const MappingGoal& goal, const NetworkTally& tally) {
  constexpr double kSpareDecibels = 0.2;
  const double deviation = points_of(std::sqrt(static_cast<double>(tally.right_in_only_one)), tally);
  return (!goal.min_sqnr || tally.outputs.front().noise() <= noise_at(*goal.min_sqnr + kSpareDecibels)) &&
         (!goal.max_accuracy_loss || std::max(loss_of(tally), 0.0) + deviation <= *goal.max_accuracy_loss);
}

/// Bisects the noise that the layers may add up to, until the runs of whole designs just meet the goal.
class NoiseBracket {
 public:
  explicit NoiseBracket(const MappingGoal& goal)
      : step_(goal.max_accuracy_loss ? 3 : 1.6), highest_(goal.min_sqnr ? 4 * noise_at(*goal.min_sqnr) : kHopeless) {
    // A classifier has lost about a point at this SQNR.
    constexpr double kTypicalSqnr = 26;
    if (goal.max_accuracy_loss) noise_ = noise_at(kTypicalSqnr) * std::clamp(*goal.max_accuracy_loss, 0.1, 10.0);
    if (goal.min_sqnr) noise_ = std::min(noise_, 0.9 * noise_at(*goal.min_sqnr));
  }

  double noise() const { return noise_; }
  double loosest_sound() const { return low_ > 0 ? low_ : noise_; }

  // Each returns whether another trial is worthwhile.
  bool loosen() {
    low_ = noise_;
    noise_ = std::isinf(high_) ? low_ * step_ : std::sqrt(low_ * high_);
    return noise_ <= highest_ && is_open();
  }
  bool tighten(double too_much) {
    high_ = std::min(noise_, too_much);
    noise_ = low_ > 0 ? std::sqrt(low_ * high_) : high_ / std::pow(step_, ++misses_);
    return noise_ > kLeast && is_open();
  }

 private:
  static constexpr double kHopeless = 0.5;
  static constexpr double kLeast = 1e-16;

  bool is_open() const { return high_ > low_ * std::sqrt(step_) * 1.01; }

  double step_, highest_;
  double noise_ = HUGE_VAL, low_ = 0, high_ = HUGE_VAL;
  int misses_ = 0;
};

class Mapper {
 public:
  explicit Mapper(const MappingProblem& problem)
      : problem_(problem),
        goal_(problem.goal),
        runner_(problem.graph, problem.passes, own_request()),
        space_({problem.graph, problem.settings, problem.by_layer, runner_,
                goal_.has_an_error_budget() ? problem.passes : nullptr, noise_batches(), NoiseBracket(goal_).noise(),
                goal_.measure, [this] { report_progress(); }}) {
    is_ready_ = true;
  }

  Mapping map() && {
    Contender direct = search(true, nullptr);
    const bool is_always_direct =
        std::all_of(problem_.by_layer.begin(), problem_.by_layer.end(), [this](const OwnSettings& own) {
          return layer_request_from(problem_.settings, own).job.design.algorithm == "direct";
        });
    // The direct winner is a start for the other search, unless the user's algorithm rules it out.
    Contender any = is_always_direct ? direct : search(false, may_be_direct() && direct.best ? &direct : nullptr);

    Mapping mapping;
    if (direct.best) mapping.direct = direct.best->mapped;
    if (any.best) mapping.winner = any.best->mapped;
    if (!any.best) find_the_nearest(any, mapping);
    if (problem_.wants_a_front && any.best) {
      if (direct.best) mapping.direct_front = front_of(direct);
      if (!is_always_direct) mapping.front = front_of(any);
    }
    mapping.designs_built = space_.designs_built();
    return mapping;
  }

 private:
  struct Attempt {
    MappedNetwork mapped;
    int64_t interval = 0;
    double cost = 0;
    double noise = 0;  ///< It is the sum of the layers' own.
    bool has_a_margin = false;
  };

  struct Contender {
    Allowance allowance;
    std::optional<Attempt> best;
  };

  enum class Verdict { Missed, Inaccurate, Sound };

  NetworkRequest own_request() {
    NetworkRequest request = problem_.request;
    request.request_at = [this](const std::vector<std::string>&, std::optional<size_t> layer) {
      OwnSettings own;
      if (layer) (own = problem_.by_layer[*layer]).push_back(&chosen_[*layer]);
      LayerRequest built = layer_request_from(problem_.settings, own);
      built.job.synthesizes = false;
      return built;
    };
    return request;
  }

  uint64_t noise_batches() const {
    if (problem_.passes == nullptr) return 0;
    return std::min((kImagesForNoise - 1) / problem_.passes->feed.images_in_a_batch() + 1, problem_.search_batches);
  }

  void report_progress() const { problem_.on_progress(is_ready_ ? space_.designs_built() : 0); }

  bool may_be_direct() const {
    return std::all_of(problem_.by_layer.begin(), problem_.by_layer.end(), [this](const OwnSettings& own) {
      const Settings stated = settings_of_a_layer(problem_.settings, own);
      return algorithms_to_try(stated).front() == direct_rivals(stated).front();
    });
  }

  /// Throws Error.
  MappedNetwork build(const Allocation& allocation) {
    MappedNetwork mapped{space_.choices_of(allocation), {}, {}};
    chosen_.clear();
    for (const Choices& choices : mapped.choices) chosen_.push_back(as_layer_settings(choices));
    runner_.forget_unused_layers();
    mapped.network = runner_.build({}, mapped.outcome);
    report_progress();
    return mapped;
  }

  Amounts amounts_of(const NetworkOutcome& outcome) const {
    Resources resources;
    for (const LayerOutcome& layer : outcome.layers) {
      resources.multipliers += layer.figures.resources.multipliers;
      resources.adder_bits += layer.figures.resources.bit_cells();
    }
    return workbench::amounts_of(outcome.pipeline.value().costing.estimate, resources, *outcome.device, goal_.measure);
  }

  bool is_better(const Attempt& one, const Attempt& other) const {
    const auto rank = [this](const Attempt& each) {
      return std::tuple(!each.has_a_margin, goal_.interval ? 0 : each.interval, each.cost);
    };
    return rank(one) < rank(other);
  }

  /// Builds and runs a whole design, learns what its layers' sum has left out, and keeps it if it is the best.
  Verdict try_out(const Allocation& allocation, Contender& contender) {
    Attempt attempt;
    try {
      attempt.mapped = build(allocation);
    } catch (const ClockMissed& missed) {
      last_failure_ = missed.what();
      return Verdict::Missed;
    }
    const PipelineOutcome& pipeline = attempt.mapped.outcome.pipeline.value();
    const Amounts whole = amounts_of(attempt.mapped.outcome);
    const bool fits = goal_.budget.holds(demand_of(pipeline.costing.estimate, *attempt.mapped.outcome.device));
    for (size_t i = 0; i < kResources.size(); ++i) {
      double& between = contender.allowance.between_layers[i];
      between = fits ? whole[i] - allocation.sum[i] : std::max(between, whole[i] - allocation.sum[i]);
    }
    attempt.interval = pipeline.cycles.interval;
    if (!fits || attempt.interval > goal_.interval.value_or(INT64_MAX)) return Verdict::Missed;

    attempt.cost = whole[kCost];
    attempt.noise = allocation.sum[kNoise];
    attempt.has_a_margin = attempt.mapped.meets_the_goal = true;
    if (goal_.has_an_error_budget()) {
      InferenceOptions options;
      options.most_batches = problem_.search_batches;
      options.compares_layers = false;
      const NetworkTally tally = run_inference(*problem_.passes, {attempt.mapped.network}, options).front();
      attempt.mapped.meets_the_goal = goal_.is_accurate_enough(tally);
      attempt.has_a_margin = has_a_margin(goal_, tally);
    }
    const Verdict verdict = attempt.has_a_margin ? Verdict::Sound : Verdict::Inaccurate;
    if (attempt.mapped.meets_the_goal && (!contender.best || is_better(attempt, *contender.best)))
      contender.best = std::move(attempt);
    return verdict;
  }

  /// Finds the best allocation for the present noise, and tries others until one's whole design fits. Returns its
  /// noise if that was too much.
  std::optional<double> try_the_best(Contender& contender, bool minimizes_cost) {
    constexpr int kMostMisses = 8;
    const Allowance& allowance = contender.allowance;
    const bool has_a_record = contender.best && contender.best->has_a_margin;
    int64_t slowest = goal_.interval.value_or(has_a_record ? contender.best->interval - (minimizes_cost ? 0 : 1)
                                                           : space_.interval_range(allowance.is_direct).second);
    for (int misses = 0; misses < kMostMisses; ++misses) {
      const Allocation allocation =
          minimizes_cost ? space_.cheapest(allowance, slowest) : space_.fastest(allowance, slowest);
      if (!allocation.fits) break;
      const Amounts before = allowance.between_layers;
      const Verdict verdict = try_out(allocation, contender);
      if (verdict == Verdict::Inaccurate) return allocation.sum[kNoise];
      if (verdict == Verdict::Sound) break;
      // If no resource was the cause, then the adapters were too slow, for the rate or for the clock.
      if (before == allowance.between_layers || goal_.budget.holds(demand_with(allocation, allowance)))
        slowest = allocation.interval() - 1;
    }
    return std::nullopt;
  }

  static Demand demand_with(const Allocation& allocation, const Allowance& allowance) {
    Demand demand;
    for (size_t i = 0; i < kResources.size(); ++i) demand.amounts[i] = allocation.sum[i] + allowance.between_layers[i];
    return demand;
  }

  Contender search(bool is_direct, const Contender* start) {
    constexpr int kMostRounds = 8;
    Contender contender = start != nullptr ? *start : Contender{{goal_.budget}, {}};
    Allowance& allowance = contender.allowance;
    allowance.is_direct = is_direct;
    NoiseBracket bracket(goal_);
    for (int round = 0; round < kMostRounds; ++round) {
      allowance.noise = bracket.noise();
      const std::optional<double> too_much = try_the_best(contender, goal_.interval.has_value());
      if (!goal_.has_an_error_budget() || !(too_much ? bracket.tighten(*too_much) : bracket.loosen())) break;
    }
    allowance.noise = bracket.loosest_sound();
    if (goal_.interval) return contender;

    // Most layers could be smaller, and still keep up with the slowest.
    constexpr int kMostPolishes = 3;
    for (int polish = 0; contender.best && polish < kMostPolishes; ++polish) {
      const std::optional<double> too_much = try_the_best(contender, true);
      if (!too_much) break;
      allowance.noise = *too_much / 2;
    }
    return contender;
  }

  void find_the_nearest(const Contender& contender, Mapping& mapping) {
    const auto [fastest, slowest] = space_.interval_range(false);
    Allowance allowance = contender.allowance;
    allowance.noise = std::min(allowance.noise, NoiseBracket(goal_).noise());
    const Allocation nearest = space_.cheapest(allowance, std::max(goal_.interval.value_or(slowest), fastest));
    try {
      if (!nearest.variants.empty()) mapping.winner = build(nearest);
      if (!mapping.winner) mapping.failure = space_.failure(false);
    } catch (const ClockMissed& missed) {
      mapping.failure = missed.what();
    }
    if (!mapping.winner && mapping.failure.empty()) mapping.failure = last_failure_;
  }

  std::vector<NetworkOutcome> front_of(const Contender& contender) {
    std::vector<NetworkOutcome> front;
    const Attempt& best = contender.best.value();
    int64_t previous = best.interval;
    for (const int slower : {2, 4, 8}) {
      const Allocation allocation = space_.cheapest(contender.allowance, slower * best.interval, true);
      if (!allocation.fits || allocation.interval() <= std::exchange(previous, allocation.interval())) continue;
      try {
        front.push_back(build(allocation).outcome);
      } catch (const ClockMissed&) {
        continue;
      }
    }
    return front;
  }

  const MappingProblem& problem_;
  const MappingGoal& goal_;
  bool is_ready_ = false;
  std::vector<LayerSettings> chosen_;
  NetworkRunner runner_;
  NetworkSpace space_;
  std::string last_failure_;
};

}  // namespace

bool MappingGoal::is_accurate_enough(const NetworkTally& tally) const {
  constexpr double kRoundingError = 1e-9;
  return (!min_sqnr || tally.outputs.front().noise() <= noise_at(*min_sqnr)) &&
         (!max_accuracy_loss || loss_of(tally) <= *max_accuracy_loss + kRoundingError);
}

Mapping map_network(const MappingProblem& problem) {
  return Mapper(problem).map();
}

}  // namespace minfilt::workbench
