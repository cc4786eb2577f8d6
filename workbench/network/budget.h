#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "models/cost/cost.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

enum class Resource { Dsp, BlockRams, Logic, RegisterBits, Area };
constexpr std::array kResources{Resource::Dsp, Resource::BlockRams, Resource::Logic, Resource::RegisterBits,
                                Resource::Area};

/// The names are in the order of Resource, as --budget spells them.
std::vector<std::string> resource_names();

/// What a design takes of each resource.
struct Demand {
  std::array<double, kResources.size()> amounts{};

  double& operator[](Resource resource) { return amounts[static_cast<size_t>(resource)]; }
  double operator[](Resource resource) const { return amounts[static_cast<size_t>(resource)]; }

  /// Adds `factor` times another.
  Demand& add(const Demand& other, double factor = 1);
};

/// On an FPGA, the logic here is all that takes a LUT's place: small memories too, and flip-flops that need a cell of
/// their own.
Demand demand_of(const cost::Cost& cost, const cost::Device& device);

struct Budget {
  std::array<std::optional<int64_t>, kResources.size()> limits{};

  std::optional<int64_t> operator[](Resource resource) const { return limits[static_cast<size_t>(resource)]; }
  bool has_limits() const;
  bool holds(const Demand& demand) const;
};

}  // namespace minfilt::workbench
