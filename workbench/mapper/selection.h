#pragma once

#include <array>
#include <optional>
#include <vector>

#include "workbench/network/budget.h"

// A knapsack with several limits, which takes one item of each layer.
namespace minfilt::workbench {

/// What adds up over the layers: each Resource, the cost to be minimised, and the noise at the network's output as a
/// share of the signal's energy.
constexpr size_t kCost = kResources.size();
constexpr size_t kNoise = kCost + 1;
using Amounts = std::array<double, kNoise + 1>;

struct Knapsack {
  std::vector<std::vector<Amounts>> items;  ///< Each layer has at least one.
  Amounts packed{};                         ///< It is taken already.
  Amounts limits{};                         ///< Each is above 0, and infinite where there is none.
  std::optional<size_t> minimized;          ///< Without it, the selection leaves the most room under the nearest limit.
};

struct Selection {
  std::vector<size_t> items;
  bool fits = false;  ///< If not, it is the nearest that was found.
};

/// Prices the limits by Lagrangian relaxation, searches a beam of selections at those prices, and then exchanges single
/// items.
Selection select_items(const Knapsack& knapsack);

}  // namespace minfilt::workbench
