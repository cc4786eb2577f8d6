#include "workbench/mapper/selection.h"

#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/draw.h"

namespace minfilt::test {
namespace {

using workbench::Amounts;
using workbench::kCost;
using workbench::Knapsack;

/// Returns the cost of some items, or infinity if they do not fit.
double cost_if_it_fits(const Knapsack& knapsack, const std::vector<size_t>& chosen) {
  Amounts total{};
  for (size_t layer = 0; layer < chosen.size(); ++layer) {
    for (size_t i = 0; i < total.size(); ++i) total[i] += knapsack.items[layer][chosen[layer]][i];
  }
  return std::equal(total.begin(), total.end(), knapsack.limits.begin(), std::less_equal()) ? total[kCost] : HUGE_VAL;
}

double least_cost(const Knapsack& knapsack, std::vector<size_t> chosen = {}) {
  if (chosen.size() == knapsack.items.size()) return cost_if_it_fits(knapsack, chosen);
  double least = HUGE_VAL;
  const size_t count = knapsack.items[chosen.size()].size();
  for (chosen.push_back(0); chosen.back() < count; ++chosen.back())
    least = std::min(least, least_cost(knapsack, chosen));
  return least;
}

TEST(Selection, IsNearlyAlwaysAsGoodAsTryingEveryCombination) {
  constexpr int kKnapsacks = 200;
  int possible = 0;
  int poor = 0;
  for (int seed = 0; seed < kKnapsacks; ++seed) {
    Draw draw(seed);
    Knapsack knapsack{std::vector(draw.between(1, 5), std::vector<Amounts>(8)), {}, {}, kCost};
    for (std::vector<Amounts>& layer : knapsack.items) {
      for (Amounts& item : layer) std::generate(item.begin(), item.end(), [&draw] { return draw.between(10, 100); });
    }
    knapsack.limits.fill(HUGE_VAL);
    for (const size_t limited : {size_t{0}, size_t{2}, workbench::kNoise})
      knapsack.limits[limited] = draw.between(35, 70) * static_cast<double>(knapsack.items.size());
    const workbench::Selection found = workbench::select_items(knapsack);
    const double cost = cost_if_it_fits(knapsack, found.items);
    ASSERT_EQ(found.fits, std::isfinite(cost)) << seed;
    const double least = least_cost(knapsack);
    possible += std::isfinite(least) ? 1 : 0;
    poor += cost > 1.05 * least ? 1 : 0;
  }
  EXPECT_GT(possible, kKnapsacks / 2);
  EXPECT_LE(poor, kKnapsacks / 100);
}

}  // namespace
}  // namespace minfilt::test
