#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "workbench/workbench.h"

namespace minfilt::workbench {

constexpr size_t kMaxSweepPoints = 1'000'000;

/// A key, and the values that a sweep gives it.
struct Axis {
  std::string key;
  std::vector<std::string> values;
};

/// Every `count`th point of a study, from the one numbered `index`.
struct Shard {
  size_t index = 0;
  size_t count = 1;

  size_t point_number(size_t position) const { return index + position * count; }
  size_t size_within(size_t points) const { return (points + count - 1 - index) / count; }
};

/// Cuts "a,b,sc_fixed<8,1>" at the commas that lie outside brackets.
std::vector<std::string> split_values(std::string_view list);

/// Appends `value`, or all that it stands for if it is a range: "8..16", "8..16:2", "Q1.7..Q1.15", "8..16:rnd".
/// Throws Error past kMaxSweepPoints.
void add_values(Axis& axis, const std::string& value);

/// Counts the combinations of the axes' values. Throws Error past kMaxSweepPoints.
size_t points_on(const std::vector<Axis>& axes);

/// Gives each axis's value at a point. The last axis changes fastest.
std::vector<std::string> values_at(const std::vector<Axis>& axes, size_t point);

}  // namespace minfilt::workbench
