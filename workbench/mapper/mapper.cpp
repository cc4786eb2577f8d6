#include "workbench/mapper/mapper.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "models/implement/implement.h"
#include "workbench/mapper/accuracy.h"
#include "workbench/mapper/network_space.h"

namespace minfilt::workbench {
namespace {

constexpr uint64_t kImagesForNoise = 32;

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
    Contender direct = search(true, nullptr);
    // The rival gets the benefit of the doubt, so that it is never worse than what a search of it alone gives.
    if (!direct.passed.empty()) direct.passed.front().is_trusted = !is_lucky(direct.passed.front());
    const bool is_always_direct =
        std::all_of(problem_.by_layer.begin(), problem_.by_layer.end(), [this](const OwnSettings& own) {
          return layer_request_from(problem_.settings, own).job.design.algorithm == "direct";
        });
    // The direct winner is a start for the other search, unless the user's algorithm rules it out.
    Contender any = is_always_direct ? direct : search(false, may_be_direct() ? &direct : nullptr);
    if (!is_always_direct && !any.passed.empty()) let_the_loser_answer(direct, any);

    Mapping mapping;
    mapping.direct = winner_of(direct, mapping);
    mapping.winner = is_always_direct ? mapping.direct : winner_of(any, mapping);
    mapping.is_always_direct = is_always_direct;
    mapping.least_interval = space_.interval_range(false).first;
    if (mapping.is_refuted) return mapping;
    if (mapping.direct) mapping.direct_near_miss = near_miss_of(*mapping.direct);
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
    bool is_direct = false;
    Accuracy accuracy;
    bool is_trusted = false;  ///< No later trial can make it count as lucky.
  };

  struct Contender {
    Allowance allowance;
    std::vector<Attempt> passed;  ///< They meet the goal, and the best comes first.
    bool has_run = false;         ///< If not, nothing has shown what noise the goal allows.
  };

  using Effort = NetworkSpace::Effort;
  enum class Verdict { TooLarge, TooSlow, Inaccurate, Unlucky, Sound };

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

  Accuracy run(const MappedNetwork& mapped, uint64_t batches) const {
    InferenceOptions options;
    options.most_batches = batches;
    options.compares_layers = false;
    return accuracy_of(run_inference(*problem_.passes, {mapped.network}, options).front());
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

  std::optional<int64_t> near_miss_of(const MappedNetwork& best_direct) const {
    std::optional<int64_t> fastest;
    for (const Attempt& attempt : direct_trials_) {
      if (!goal_.interval && trend_.has_a_chance(goal_, attempt.accuracy) &&
          attempt.interval < fastest.value_or(best_direct.outcome.pipeline.value().cycles.interval))
        fastest = attempt.interval;
    }
    return fastest;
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

  bool is_lucky(const Attempt& attempt) const {
    return !attempt.is_trusted && trend_.is_lucky(goal_, attempt.accuracy);
  }

  /// A lucky design is only a last resort.
  bool is_better(const Attempt& one, const Attempt& other) const {
    const auto key = [this](const Attempt& each) {
      return std::tuple(is_lucky(each), goal_.interval ? 0 : each.interval, each.cost);
    };
    return key(one) < key(other);
  }

  /// Each trial moves the trend, and with it the order.
  void rank(Contender& contender) const {
    std::stable_sort(contender.passed.begin(), contender.passed.end(),
                     [this](const Attempt& one, const Attempt& other) { return is_better(one, other); });
  }

  static void add(const Attempt& attempt, Contender& contender) {
    const auto is_it = [&](const Attempt& other) { return other.allocation.variants == attempt.allocation.variants; };
    if (std::none_of(contender.passed.begin(), contender.passed.end(), is_it)) contender.passed.push_back(attempt);
  }

  bool is_sound(const Attempt& attempt) const { return has_a_margin(goal_, attempt.accuracy) && !is_lucky(attempt); }

  /// Designs that differ only in their rates give the same bits, so they run and count once.
  Accuracy trial_of(const MappedNetwork& mapped, const Allocation& allocation) {
    std::vector<LayerArithmetic> arithmetics;
    arithmetics.reserve(allocation.variants.size());
    for (const LayerVariant& variant : allocation.variants) arithmetics.push_back(variant.arithmetic);
    const auto [known, is_new] = accuracies_.try_emplace(std::move(arithmetics));
    if (is_new) trend_.add(known->second = run(mapped, problem_.search_batches));
    return known->second;
  }

  /// Builds and runs a whole design, learns what its layers' sum has left out, and keeps it if it meets the goal.
  Verdict try_out(const Allocation& allocation, Allowance& allowance, Contender& contender) {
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
      double& between = allowance.between_layers[i];
      between = fits ? whole[i] - allocation.sum[i] : std::max(between, whole[i] - allocation.sum[i]);
    }
    // A design that is too large may have unusual adapters, which must not count against later questions.
    if (fits) contender.allowance.between_layers = allowance.between_layers;
    if (!fits) return Verdict::TooLarge;
    if (pipeline.cycles.interval > goal_.interval.value_or(INT64_MAX)) return Verdict::TooSlow;

    Attempt attempt{allocation,
                    pipeline.cycles.interval,
                    whole[kCost],
                    std::all_of(mapped.outcome.layers.begin(), mapped.outcome.layers.end(),
                                [](const LayerOutcome& layer) { return layer.summary.design.algorithm == "direct"; }),
                    {}};
    if (goal_.has_an_error_budget()) {
      attempt.accuracy = trial_of(mapped, allocation);
      contender.has_run = true;
    }
    if (attempt.is_direct) direct_trials_.push_back(attempt);
    if (is_accurate_enough(goal_, attempt.accuracy)) add(attempt, contender);
    rank(contender);
    if (is_sound(attempt)) return Verdict::Sound;
    return trend_.has_a_chance(goal_, attempt.accuracy) ? Verdict::Unlucky : Verdict::Inaccurate;
  }

  /// Tries the allocations that `find` gives for an interval, until one's whole design fits, keeps up and has had no
  /// bad luck. Returns that one if it has too much noise.
  template <class Find>
  std::optional<Allocation> try_within(int64_t interval, size_t minimized, Contender& contender, const Find& find) {
    constexpr int kMostMisses = 8;
    constexpr size_t kMostUnlucky = 3;
    Allowance allowance = contender.allowance;
    std::optional<Allocation> unlucky;
    for (int misses = 0; misses < kMostMisses && allowance.ruled_out.size() < kMostUnlucky; ++misses) {
      // After bad luck, the next best design at that rate gets a chance.
      Allocation allocation =
          unlucky ? space_.with_least(minimized, allowance, interval, Effort::Hasty) : find(allowance, interval);
      if (!allocation.fits) break;
      const Verdict verdict = try_out(allocation, allowance, contender);
      if (verdict == Verdict::Sound) return std::nullopt;
      if (verdict == Verdict::Inaccurate && !unlucky) return allocation;
      if (verdict == Verdict::Inaccurate) break;
      if (verdict == Verdict::TooSlow) interval = allocation.interval() - 1;
      if (verdict == Verdict::Unlucky) {
        allowance.ruled_out.push_back(allocation.noisiest);
        interval = allocation.interval();
        unlucky = std::move(allocation);
      }
    }
    return unlucky;
  }

  // These three return the noise that has proved too much, if any has.

  std::optional<double> try_the_least(size_t amount, int64_t interval, Contender& contender, Effort effort) {
    const std::optional<Allocation> noisy =
        try_within(interval, amount, contender, [&](const Allowance& allowance, int64_t within) {
          return space_.with_least(amount, allowance, within, effort);
        });
    return noisy ? std::optional(noisy->sum[kNoise]) : std::nullopt;
  }

  std::optional<double> try_the_fastest(Contender& contender) {
    int64_t slowest = space_.interval_range(contender.allowance.is_direct).second;
    constexpr int64_t kShareWorthGaining = 100;
    for (const Attempt& attempt : contender.passed) {
      if (is_sound(attempt)) slowest = std::min(slowest, attempt.interval - attempt.interval / kShareWorthGaining - 1);
    }
    const std::optional<Allocation> noisy =
        try_within(slowest, kNoise, contender,
                   [&](const Allowance& allowance, int64_t within) { return space_.fastest(allowance, within); });
    if (!noisy) return std::nullopt;

    // Before the rate is given up, the room that is left goes into accuracy.
    constexpr double kNoiseWorthATrial = 0.85;
    const size_t passes = contender.passed.size();
    contender.allowance.noise = kNoiseWorthATrial * noisy->sum[kNoise];
    const std::optional<double> too_much = try_the_least(kNoise, noisy->interval(), contender, Effort::Hasty);
    return too_much || contender.passed.size() > passes ? too_much : noisy->sum[kNoise];
  }

  std::optional<double> try_at(double noise, Contender& contender, bool is_first = false) {
    contender.allowance.noise = noise;
    if (!goal_.interval) return try_the_fastest(contender);
    return try_the_least(kCost, *goal_.interval, contender, is_first ? Effort::EvenIfNoneFits : Effort::Usual);
  }

  /// A few images can fail a design that has little noise, and the bisection of the noise then gives up too soon. So
  /// the rates just above the best are bisected too, each with the most accurate design that fits.
  void climb(Contender& contender) {
    constexpr double kReach = 1.5;
    constexpr double kResolution = 1.06;
    constexpr double kNoiseWorthARisk = 3;
    if (goal_.interval || !goal_.max_accuracy_loss || contender.passed.empty()) return;
    const auto best = [&contender] { return static_cast<double>(contender.passed.front().interval); };
    const auto least = static_cast<double>(space_.interval_range(contender.allowance.is_direct).first);
    const double own_noise = contender.allowance.noise;
    contender.allowance.noise = std::min(kNoiseWorthARisk * own_noise, NoiseBracket::kHopeless);
    for (double too_fast = std::max(best() / kReach, least / kResolution); best() > kResolution * too_fast;) {
      const double middle = std::sqrt(too_fast * best());
      try_the_least(kNoise, static_cast<int64_t>(middle), contender, Effort::Usual);
      if (best() > middle) too_fast = middle;
    }
    contender.allowance.noise = own_noise;
  }

  /// Where the rate is given, the same bad luck may have hidden cheaper designs, or all that pass.
  void cheapen(Contender& contender) {
    constexpr double kStep = 1.45;
    constexpr int kMostMisses = 3;
    if (!goal_.max_accuracy_loss || !contender.has_run) return;
    const double own_noise = contender.allowance.noise;
    const std::vector<Attempt>& passed = contender.passed;
    if (passed.empty()) {
      contender.allowance.noise = NoiseBracket::kHopeless;
      try_the_least(kNoise, goal_.interval.value(), contender, Effort::Usual);
    }
    double noise = passed.empty() ? NoiseBracket(goal_).noise() : passed.front().allocation.sum[kNoise];
    for (int misses = 0; misses < kMostMisses && noise < NoiseBracket::kHopeless;) {
      const size_t before = passed.size();
      try_at(noise *= kStep, contender);
      misses = passed.size() > before ? 0 : misses + 1;
    }
    contender.allowance.noise = own_noise;
  }

  /// Most layers could be smaller, and still keep up with the slowest.
  void polish(Contender& contender) {
    constexpr int kMostPolishes = 2;
    if (goal_.interval) return cheapen(contender);
    if (contender.passed.empty()) return;
    const Attempt best = contender.passed.front();
    if (goal_.has_an_error_budget())
      contender.allowance.noise = std::max(contender.allowance.noise, best.allocation.sum[kNoise]);
    for (int round = 0; round < kMostPolishes; ++round) {
      const std::optional<double> too_much = try_the_least(kCost, best.interval, contender, Effort::Usual);
      if (!too_much) break;
      contender.allowance.noise = *too_much / 2;
    }
  }

  Contender search(bool is_direct, const Contender* start) {
    constexpr int kMostRounds = 8;
    Contender contender = start != nullptr ? *start : Contender{{goal_.budget}, {}};
    contender.allowance.is_direct = is_direct;
    NoiseBracket bracket(goal_);
    for (int round = 0; round < kMostRounds; ++round) {
      const std::optional<double> too_much = try_at(bracket.noise(), contender, round == 0);
      if (!goal_.has_an_error_budget() || !(too_much ? bracket.tighten(*too_much) : bracket.loosen())) break;
    }
    contender.allowance.noise = bracket.loosest_sound();
    climb(contender);
    polish(contender);
    return contender;
  }

  /// A few images decide whether a design passes, so a winner may have been lucky with its noise. The other side gets a
  /// trial at the same noise, and one at the same rate.
  void answer(const Attempt& winner, Contender& contender) {
    const double own_noise = contender.allowance.noise;
    const std::vector<Attempt> before = contender.passed;
    try_at(winner.allocation.sum[kNoise], contender);
    contender.allowance.noise = NoiseBracket::kHopeless;
    if (!goal_.interval) try_the_least(kNoise, winner.interval, contender, Effort::Hasty);
    contender.allowance.noise = own_noise;
    if (before.empty() || is_better(contender.passed.front(), before.front())) polish(contender);
  }

  /// Each side also gets the other's designs that are of its kind.
  void let_the_loser_answer(Contender& direct, Contender& any) {
    if (goal_.has_an_error_budget() && any.passed.front().is_direct) answer(Attempt(any.passed.front()), any);
    if (goal_.has_an_error_budget() && !any.passed.front().is_direct) answer(any.passed.front(), direct);
    for (const Attempt& attempt : any.passed) {
      if (attempt.is_direct) add(attempt, direct);
    }
    for (const Attempt& attempt : may_be_direct() ? direct.passed : std::vector<Attempt>{}) add(attempt, any);
    rank(direct);
    rank(any);
  }

  void find_the_nearest(Contender& contender, Mapping& mapping) {
    const auto [fastest, slowest] = space_.interval_range(false);
    Allowance allowance = contender.allowance;
    if (!contender.has_run) allowance.noise = NoiseBracket(goal_).noise();
    const Allocation nearest = space_.with_least(kCost, allowance, std::max(goal_.interval.value_or(slowest), fastest),
                                                 Effort::EvenIfNoneFits);
    // It has been sought harder than the others, and may do after all.
    if (nearest.fits) try_out(nearest, allowance, contender);
    if (!contender.passed.empty()) {
      mapping.winner = winner_of(contender, mapping);
      if (!mapping.direct && contender.passed.front().is_direct) mapping.direct = mapping.winner;
      return;
    }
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
      const Allocation allocation = space_.with_least(kCost, contender.allowance, slower * interval, Effort::Hasty);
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
  std::map<std::vector<LayerArithmetic>, Accuracy> accuracies_;
  LossTrend trend_;
  std::vector<Attempt> direct_trials_;
  std::string last_failure_;
};

}  // namespace

Mapping map_network(const MappingProblem& problem) {
  return Mapper(problem).map();
}

}  // namespace minfilt::workbench
