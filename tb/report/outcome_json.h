#pragma once

#include <nlohmann/json_fwd.hpp>

#include "tb/explore/sweep.h"

// A design and its figures as JSON, and back.
namespace minfilt::tb {

using Json = nlohmann::ordered_json;

Json format_json(const StageSummary& stage);
Json accuracy_json(const Accuracy& accuracy);
Json platform_json(const PlatformReport& report);
Json summary_json(const DesignSummary& summary);
Json outcome_json(const DesignSummary& summary, const Measurements& measured);

/// The outcome's object, or one with the failure.
Json point_json(const Point& point);

/// Each axis's key and value at a point.
Json vary_json(const std::vector<Axis>& axes, size_t number);

/// A point that gives the same JSON and the same tables. It does not hold enough to build the design again.
/// Throws Error.
Point read_point(const Json& json);

}  // namespace minfilt::tb
