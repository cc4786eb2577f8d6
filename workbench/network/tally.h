#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "models/layer/layer.h"
#include "tb/platform/options.h"
#include "tb/score/checker.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

/// Some values against their reference.
struct ErrorSums {
  double signal_energy = 0;
  double error_energy = 0;
  double max_abs = 0;

  void add(const double* values, const double* reference, size_t count);
  ErrorSums& operator+=(const ErrorSums& other);
  Accuracy accuracy() const;

  /// Returns the error's energy as a share of the signal's.
  double noise() const { return error_energy == 0 ? 0 : signal_energy == 0 ? 1 : error_energy / signal_energy; }
};

struct LayerTally {
  ErrorSums error;
  double bias_energy = 0;  ///< It is measured only where some rounding leans one way.
  LayerOverflows overflows;
  uint64_t samples_out = 0;
  uint64_t checksum = 0;
  std::optional<LayerCycles> simulated_cycles;
  std::optional<PlatformReport> platform = {};  ///< Of one image.
};

/// What some images have shown of one fixed-point network.
struct NetworkTally {
  std::vector<LayerTally> layers;
  std::vector<ErrorSums> outputs;
  uint64_t images = 0;
  uint64_t right = 0;
  uint64_t right_in_floating_point = 0;
  std::optional<uint64_t> changed =
      {};  ///< The images whose class differs from floating point's, if there are classes.
  uint64_t right_in_only_one = 0;

  NetworkTally& operator+=(const NetworkTally& other);
};

}  // namespace minfilt::workbench
