#include "workbench/mapper/accuracy.h"

#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/draw.h"

namespace minfilt::test {
namespace {

using workbench::Accuracy;
using workbench::LossTrend;

workbench::MappingGoal goal_of_a_loss(double points) {
  workbench::MappingGoal goal;
  goal.max_accuracy_loss = points;
  return goal;
}

/// The noise turns some images wrong and fewer right, so the true loss is 100 times the noise.
Accuracy draw_a_trial(Draw& draw, double noise, int images) {
  constexpr int kSteps = 100000;
  Accuracy accuracy{noise, 0, 0, 100.0 / images};
  int changed = 0;
  for (int image = 0; image < images; ++image) {
    const double chance = static_cast<double>(draw.between(0, kSteps - 1)) / kSteps;
    if (chance >= 5 * noise) continue;
    ++changed;
    accuracy.loss += chance < 3 * noise ? accuracy.one_image : -accuracy.one_image;
  }
  accuracy.deviation = accuracy.one_image * std::sqrt(changed);
  return accuracy;
}

TEST(LossTrend, IsNearerToTheTrueLossThanEachTrialAlone) {
  double alone = 0;
  double together = 0;
  for (int seed = 0; seed < 20; ++seed) {
    Draw draw(seed);
    LossTrend trend;
    std::vector<Accuracy> trials;
    for (int i = 0; i < 12; ++i) trend.add(trials.emplace_back(draw_a_trial(draw, 0.001 * draw.between(4, 25), 800)));
    for (const Accuracy& trial : trials) {
      alone += std::pow(trial.loss - 100 * trial.noise, 2);
      together += std::pow(trend.expected_loss(trial) - 100 * trial.noise, 2);
    }
  }
  EXPECT_LT(together, alone / 2);
}

TEST(LossTrend, TellsLuckFromMerit) {
  const workbench::MappingGoal goal = goal_of_a_loss(1);
  const Accuracy lucky{0.025, 0.25, 1.15, 0.125};
  const Accuracy certain{0.025, 0.25, 0.1, 0.001};
  const Accuracy unlucky{0.005, 1.25, 0.7, 0.125};
  const Accuracy noisy{0.028, 3.75, 1.3, 0.125};
  LossTrend trend;
  trend.add(lucky);
  EXPECT_FALSE(trend.is_lucky(goal, lucky));
  for (const Accuracy& trial : {noisy, {0.017, 3.1, 1.05, 0.125}, {0.026, 3.4, 1.3, 0.125}, unlucky}) trend.add(trial);
  EXPECT_TRUE(trend.is_lucky(goal, lucky));
  EXPECT_FALSE(trend.is_lucky(goal, certain));
  EXPECT_TRUE(trend.has_a_chance(goal, unlucky));
  EXPECT_FALSE(trend.has_a_chance(goal, noisy));
}

TEST(LossTrend, LetsADesignThatChangesNoImageLoseNothing) {
  const Accuracy exact{1e-4, 0, 0, 0.1};
  LossTrend trend;
  trend.add({2e-4, 0.3, 0.17, 0.1});
  trend.add(exact);
  EXPECT_EQ(trend.expected_loss(exact), 0);
  EXPECT_FALSE(trend.is_lucky(goal_of_a_loss(0), exact));
}

}  // namespace
}  // namespace minfilt::test
