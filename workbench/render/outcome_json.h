#pragma once

#include <cmath>
#include <limits>
#include <nlohmann/json_fwd.hpp>

#include "models/numeric/error.h"
#include "workbench/explore/sweep.h"

// A design and its figures as JSON, and back.
namespace minfilt::workbench {

template <class Value, class = void>
struct JsonConversion : nlohmann::adl_serializer<Value> {};

/// The library's own conversion casts any number to an integer, even one that does not fit.
template <class Integer>
struct JsonConversion<Integer, std::enable_if_t<std::is_integral_v<Integer> && !std::is_same_v<Integer, bool>>>
    : nlohmann::adl_serializer<Integer> {
  template <class AnyJson>
  static void from_json(const AnyJson& json, Integer& integer) {
    using Limits = std::numeric_limits<Integer>;
    const auto value = json.template get<long double>();
    if (value < Limits::min() || value > Limits::max() || value != std::trunc(value))
      throw Error(json.dump() + " is no whole number of its field's range");
    integer = static_cast<Integer>(value);
  }
};

using Json = nlohmann::basic_json<nlohmann::ordered_map, std::vector, std::string, bool, int64_t, uint64_t, double,
                                  std::allocator, JsonConversion>;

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

}  // namespace minfilt::workbench
