#include "workbench/network/tally.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace minfilt::workbench {

void ErrorSums::add(const double* values, const double* reference, size_t count) {
  // Sums of their own let neighbouring values be added at once.
  constexpr size_t kChains = 4;
  std::array<double, kChains> signal{};
  std::array<double, kChains> error{};
  std::array<double, kChains> largest{};
  const auto include = [&](size_t index, size_t chain) {
    const double difference = values[index] - reference[index];
    signal[chain] += reference[index] * reference[index];
    error[chain] += difference * difference;
    largest[chain] = std::max(largest[chain], std::abs(difference));
  };
  size_t done = 0;
  for (; done + kChains <= count; done += kChains) {
    for (size_t chain = 0; chain < kChains; ++chain) include(done + chain, chain);
  }
  for (; done < count; ++done) include(done, 0);
  for (size_t chain = 0; chain < kChains; ++chain) *this += {signal[chain], error[chain], largest[chain]};
}

ErrorSums& ErrorSums::operator+=(const ErrorSums& other) {
  signal_energy += other.signal_energy;
  error_energy += other.error_energy;
  max_abs = std::max(max_abs, other.max_abs);
  return *this;
}

Accuracy ErrorSums::accuracy() const {
  Accuracy result;
  result.max_abs = max_abs;
  result.is_silent = signal_energy == 0;
  if (error_energy != 0) {
    const double ratio = signal_energy / error_energy;
    result.sqnr_db = std::isnan(ratio) ? -HUGE_VAL : 10 * std::log10(ratio);
  }
  return result;
}

NetworkTally& NetworkTally::operator+=(const NetworkTally& other) {
  layers.resize(other.layers.size());
  for (size_t i = 0; i < layers.size(); ++i) {
    const LayerTally& more = other.layers[i];
    layers[i].error += more.error;
    layers[i].bias_energy += more.bias_energy;
    layers[i].overflows += more.overflows;
    layers[i].samples_out += more.samples_out;
    layers[i].checksum += more.checksum;
    if (more.simulated_cycles) layers[i].simulated_cycles = more.simulated_cycles;
    if (more.platform) layers[i].platform = more.platform;
  }
  outputs.resize(other.outputs.size());
  for (size_t i = 0; i < outputs.size(); ++i) outputs[i] += other.outputs[i];
  if (other.changed) changed = changed.value_or(0) + *other.changed;
  right_in_only_one += other.right_in_only_one;
  images += other.images;
  right += other.right;
  right_in_floating_point += other.right_in_floating_point;
  return *this;
}

}  // namespace minfilt::workbench
