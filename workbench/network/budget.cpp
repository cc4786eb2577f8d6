#include "workbench/network/budget.h"

#include <algorithm>
#include <cmath>

namespace minfilt::workbench {

std::vector<std::string> resource_names() {
  return {"dsp", "block-rams", "logic", "register-bits", "area"};
}

Demand& Demand::add(const Demand& other, double factor) {
  for (const Resource resource : kResources) (*this)[resource] += factor * other[resource];
  return *this;
}

Demand demand_of(const cost::Cost& cost, const cost::Device& device) {
  const auto [dsp, logic, register_bits, area, block_rams] = cost.usage;
  Demand demand{{static_cast<double>(dsp), static_cast<double>(block_rams), static_cast<double>(logic),
                 static_cast<double>(register_bits), static_cast<double>(area)}};
  if (!device.is_fpga()) return demand;
  const double small_memories =
      static_cast<double>(cost.memory_area) - demand[Resource::BlockRams] * device.storage.block_area;
  demand[Resource::Logic] +=
      std::round(small_memories + demand[Resource::RegisterBits] * device.network.lone_registers);
  return demand;
}

bool Budget::has_limits() const {
  return std::any_of(limits.begin(), limits.end(),
                     [](const std::optional<int64_t>& limit) { return limit.has_value(); });
}

bool Budget::holds(const Demand& demand) const {
  return std::all_of(kResources.begin(), kResources.end(), [&](Resource resource) {
    return !(*this)[resource] || demand[resource] <= static_cast<double>(*(*this)[resource]);
  });
}

}  // namespace minfilt::workbench
