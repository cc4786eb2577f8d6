#pragma once

#include <string>

#include "workbench/explore/study.h"

// The lines of a results file, each with its line feed.
namespace minfilt::workbench {

std::string header_line(const Study& study, Shard shard);
std::string point_line(const std::vector<Axis>& axes, size_t number, const Point& point);

/// As it comes back from a file, which holds only valid UTF-8.
Study as_stored(const Study& study);

}  // namespace minfilt::workbench
