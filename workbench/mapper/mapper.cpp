#include "workbench/mapper/mapper.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/implement/implement.h"
#include "workbench/mapper/network_space.h"

namespace minfilt::workbench {
namespace {

constexpr uint64_t kImagesForNoise = 32;

double noise_at(double sqnr_db) {
  return std::pow(10, -sqnr_db / 10);
}

double points_of(double images, const NetworkTally& tally) {
  return 100 * images / static_cast<double>(tally.images);
}

double loss_of(const NetworkTally& tally) {
  return points_of(static_cast<double>(tally.right_in_floating_point) - static_cast<double>(tally.right), tally);
}

bool is_accurate_enough(const MappingGoal& goal, const NetworkTally& tally) {
  constexpr double kRoundingError = 1e-9;
  return (!goal.min_sqnr || tally.outputs.front().noise() <= noise_at(*goal.min_sqnr)) &&
         (!goal.max_accuracy_loss || loss_of(tally) <= *goal.max_accuracy_loss + kRoundingError);
}

/// The search keeps the loosest design that passes, so it would find the lucky ones. A margin makes up for that: half a
/// standard deviation of the loss, and a little SQNR.
bool has_a_margin(const MappingGoal& goal, const NetworkTally& tally) {
  constexpr double kSpareDecibels = 0.2;
  const double deviation = points_of(std::sqrt(static_cast<double>(tally.right_in_only_one)), tally);
  return (!goal.min_sqnr || tally.outputs.front().noise() <= noise_at(*goal.min_sqnr + kSpareDecibels)) &&
         (!goal.max_accuracy_loss || std::max(loss_of(tally), 0.0) + deviation / 2 <= *goal.max_accuracy_loss);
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
        trial_runner_(problem.graph, problem.passes, trial_request()),
        space_({problem.graph, problem.settings, problem.by_layer, trial_runner_,
                goal_.has_an_error_budget() ? problem.passes : nullptr, noise_batches(), NoiseBracket(goal_).noise(),
                goal_.measure, [this] { report_progress(); }}) {
    is_ready_ = true;
  }

  Mapping map() && {
    const Contender direct = search(true, nullptr);
    const bool is_always_direct =
        std::all_of(problem_.by_layer.begin(), problem_.by_layer.end(), [this](const OwnSettings& own) {
          return layer_request_from(problem_.settings, own).job.design.algorithm == "direct";
        });
    // The direct winner is a start for the other search, unless the user's algorithm rules it out.
    const Contender any = is_always_direct ? direct : search(false, may_be_direct() ? &direct : nullptr);

    Mapping mapping;
    mapping.direct = winner_of(direct, mapping);
    mapping.winner = is_always_direct ? mapping.direct : winner_of(any, mapping);
    if (mapping.is_refuted) return mapping;
    if (problem_.wants_a_front && mapping.direct) mapping.direct_front = front_of(direct, *mapping.direct);
    if (problem_.wants_a_front && mapping.winner && !is_always_direct) mapping.front = front_of(any, *mapping.winner);
    if (!mapping.winner) find_the_nearest(any, mapping);
    mapping.designs_built = space_.designs_built();
    return mapping;
  }

 private:
  struct Attempt {
    Allocation allocation;
    int64_t interval = 0;
    double cost = 0;
    bool has_a_margin = false;
  };

  struct Contender {
    Allowance allowance;
    std::vector<Attempt> passed;  ///< They meet the goal, and the best comes first.
    bool has_run = false;         ///< If not, nothing has shown what noise the goal allows.
  };

  enum class Verdict { TooLarge, TooSlow, Inaccurate, Sound };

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

  /// The trials of single layers are many, so they calibrate on few images.
  NetworkRequest trial_request() const {
    NetworkRequest request = problem_.request;
    request.calibration_images = std::min(request.calibration_images.value_or(kImagesForNoise), kImagesForNoise);
    return request;
  }

  NetworkTally run(const MappedNetwork& mapped, uint64_t batches) const {
    InferenceOptions options;
    options.most_batches = batches;
    options.compares_layers = false;
    return run_inference(*problem_.passes, {mapped.network}, options).front();
  }

  /// Builds the best design that also meets the goal with the images that the search has not seen.
  std::optional<MappedNetwork> winner_of(const Contender& contender, Mapping& mapping) {
    const bool has_unseen_images =
        goal_.has_an_error_budget() && problem_.search_batches < problem_.passes->feed.batches();
    for (const Attempt& attempt : contender.passed) {
      MappedNetwork mapped = build(attempt.allocation);
      mapped.meets_the_goal = !has_unseen_images || is_accurate_enough(goal_, run(mapped, UINT64_MAX));
      if (mapped.meets_the_goal) return mapped;
      ++mapping.vetoes;
    }
    mapping.is_refuted |= !contender.passed.empty();
    return std::nullopt;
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

  /// Builds and runs a whole design, learns what its layers' sum has left out, and keeps it if it meets the goal.
  Verdict try_out(const Allocation& allocation, Contender& contender) {
    MappedNetwork mapped;
    try {
      mapped = build(allocation);
    } catch (const ClockMissed& missed) {
      last_failure_ = missed.what();
      return Verdict::TooSlow;
    }
    const PipelineOutcome& pipeline = mapped.outcome.pipeline.value();
    const Amounts whole = amounts_of(mapped.outcome);
    const bool fits = goal_.budget.holds(demand_of(pipeline.costing.estimate, *mapped.outcome.device));
    for (size_t i = 0; i < kResources.size(); ++i) {
      double& between = contender.allowance.between_layers[i];
      between = fits ? whole[i] - allocation.sum[i] : std::max(between, whole[i] - allocation.sum[i]);
    }
    if (!fits) return Verdict::TooLarge;
    if (pipeline.cycles.interval > goal_.interval.value_or(INT64_MAX)) return Verdict::TooSlow;

    Attempt attempt{allocation, pipeline.cycles.interval, whole[kCost], true};
    if (goal_.has_an_error_budget()) {
      const NetworkTally tally = run(mapped, problem_.search_batches);
      contender.has_run = true;
      if (!is_accurate_enough(goal_, tally)) return Verdict::Inaccurate;
      attempt.has_a_margin = has_a_margin(goal_, tally);
    }
    std::vector<Attempt>& passed = contender.passed;
    passed.insert(
        std::find_if(passed.begin(), passed.end(), [&](const Attempt& other) { return is_better(attempt, other); }),
        attempt);
    return attempt.has_a_margin ? Verdict::Sound : Verdict::Inaccurate;
  }

  /// Finds the best allocation for the present noise, and tries others until one's whole design fits. Returns its
  /// noise if that was too much.
  std::optional<double> try_the_best(Contender& contender, bool minimizes_cost) {
    constexpr int kMostMisses = 8;
    const Allowance& allowance = contender.allowance;
    int64_t slowest = goal_.interval.value_or(space_.interval_range(allowance.is_direct).second);
    if (!goal_.interval && !contender.passed.empty() && contender.passed.front().has_a_margin) {
      constexpr int64_t kShareWorthGaining = 100;
      const int64_t record = contender.passed.front().interval;
      slowest = minimizes_cost ? record : record - record / kShareWorthGaining - 1;
    }
    for (int misses = 0; misses < kMostMisses; ++misses) {
      const Allocation allocation =
          minimizes_cost ? space_.cheapest(allowance, slowest) : space_.fastest(allowance, slowest);
      if (!allocation.fits) break;
      const Verdict verdict = try_out(allocation, contender);
      if (verdict == Verdict::Inaccurate) return allocation.sum[kNoise];
      if (verdict == Verdict::Sound) break;
      if (verdict == Verdict::TooSlow) slowest = allocation.interval() - 1;
    }
    return std::nullopt;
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
    for (int polish = 0; !contender.passed.empty() && polish < kMostPolishes; ++polish) {
      const std::optional<double> too_much = try_the_best(contender, true);
      if (!too_much) break;
      allowance.noise = *too_much / 2;
    }
    return contender;
  }

  void find_the_nearest(const Contender& contender, Mapping& mapping) {
    const auto [fastest, slowest] = space_.interval_range(false);
    Allowance allowance = contender.allowance;
    if (!contender.has_run) allowance.noise = NoiseBracket(goal_).noise();
    const Allocation nearest = space_.cheapest(allowance, std::max(goal_.interval.value_or(slowest), fastest));
    try {
      if (!nearest.variants.empty()) mapping.winner = build(nearest);
      if (!mapping.winner) mapping.failure = space_.failure(false);
    } catch (const ClockMissed& missed) {
      mapping.failure = missed.what();
    }
    if (!mapping.winner && mapping.failure.empty()) mapping.failure = last_failure_;
  }

  std::vector<NetworkOutcome> front_of(const Contender& contender, const MappedNetwork& best) {
    std::vector<NetworkOutcome> front;
    const int64_t interval = best.outcome.pipeline.value().cycles.interval;
    int64_t previous = interval;
    for (const int slower : {2, 4, 8}) {
      const Allocation allocation = space_.cheapest(contender.allowance, slower * interval, true);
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
  NetworkRunner trial_runner_;
  NetworkSpace space_;
  std::string last_failure_;
};

}  // namespace

Mapping map_network(const MappingProblem& problem) {
  return Mapper(problem).map();
}

}  // namespace minfilt::workbench
