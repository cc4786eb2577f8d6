#include "workbench/mapper/accuracy.h"

#include <algorithm>

namespace minfilt::workbench {
namespace {

double noise_at(double sqnr_db) {
  return std::pow(10, -sqnr_db / 10);
}

}  // namespace

Accuracy accuracy_of(const NetworkTally& tally) {
  const double one_image = 100 / static_cast<double>(tally.images);
  return {tally.outputs.front().noise(),
          one_image * (static_cast<double>(tally.right_in_floating_point) - static_cast<double>(tally.right)),
          one_image * std::sqrt(static_cast<double>(tally.right_in_only_one)), one_image};
}

bool is_accurate_enough(const MappingGoal& goal, const Accuracy& accuracy) {
  constexpr double kRoundingError = 1e-9;
  return (!goal.min_sqnr || accuracy.noise <= noise_at(*goal.min_sqnr)) &&
         (!goal.max_accuracy_loss || accuracy.loss <= *goal.max_accuracy_loss + kRoundingError);
}

bool has_a_margin(const MappingGoal& goal, const Accuracy& accuracy) {
  constexpr double kSpareDecibels = 0.2;
  return (!goal.min_sqnr || accuracy.noise <= noise_at(*goal.min_sqnr + kSpareDecibels)) &&
         (!goal.max_accuracy_loss || std::max(accuracy.loss, 0.0) + accuracy.deviation / 2 <= *goal.max_accuracy_loss);
}

double LossTrend::expected_loss(const Accuracy& trial) const {
  constexpr double kLikeNoises = 3;
  constexpr double kSpreadOfDesigns = 0.4;  // Not every noise does the same harm.
  double losses = 0;
  double noises = 0;
  for (const Accuracy& other : trials_) {
    if (other.noise > kLikeNoises * trial.noise || trial.noise > kLikeNoises * other.noise) continue;
    losses += other.loss;
    noises += other.noise;
  }
  if (losses <= 0 || noises == 0) return trial.loss;
  const double trend = trial.noise * losses / noises;
  const double by_chance = std::pow(trial.deviation, 2);
  return trial.loss + (trend - trial.loss) * by_chance / (by_chance + std::pow(kSpreadOfDesigns * trend, 2));
}

bool LossTrend::has_a_chance(const MappingGoal& goal, const Accuracy& trial) const {
  return goal.max_accuracy_loss && has_a_margin(goal, {trial.noise, expected_loss(trial) - trial.deviation / 2});
}

bool LossTrend::is_lucky(const MappingGoal& goal, const Accuracy& trial) const {
  return goal.max_accuracy_loss && expected_loss(trial) > *goal.max_accuracy_loss + trial.one_image;
}

NoiseBracket::NoiseBracket(const MappingGoal& goal)
    : step_(goal.max_accuracy_loss ? 3 : 1.6), highest_(goal.min_sqnr ? 4 * noise_at(*goal.min_sqnr) : kHopeless) {
  // A classifier has lost about a point at this SQNR.
  constexpr double kTypicalSqnr = 26;
  if (goal.max_accuracy_loss) noise_ = noise_at(kTypicalSqnr) * std::clamp(*goal.max_accuracy_loss, 0.1, 10.0);
  if (goal.min_sqnr) noise_ = std::min(noise_, 0.9 * noise_at(*goal.min_sqnr));
}

bool NoiseBracket::loosen() {
  low_ = noise_;
  noise_ = std::isinf(high_) ? low_ * step_ : std::sqrt(low_ * high_);
  return noise_ <= highest_ && is_open();
}

bool NoiseBracket::tighten(double too_much) {
  constexpr double kLeast = 1e-16;
  high_ = std::min(noise_, too_much);
  noise_ = low_ > 0 ? std::sqrt(low_ * high_) : high_ / std::pow(step_, ++misses_);
  return noise_ > kLeast && is_open();
}

bool NoiseBracket::is_open() const {
  return high_ > low_ * std::sqrt(step_) * 1.01;
}

}  // namespace minfilt::workbench
