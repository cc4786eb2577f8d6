#pragma once

#include <deque>
#include <functional>

#include "workbench/mapper/layer_space.h"
#include "workbench/network/runner.h"

namespace minfilt::workbench {

/// A layer's number, and an arithmetic of it.
using PlacedArithmetic = std::pair<size_t, LayerArithmetic>;

/// A variant for each layer.
struct Allocation {
  std::vector<LayerVariant> variants;  ///< There are none if some layer has no variant that keeps up.
  Amounts sum{};
  PlacedArithmetic noisiest;
  bool fits = false;
  bool is_measured = true;  ///< If not, some amounts are predictions.

  int64_t interval() const;
};

/// What an allocation may take.
struct Allowance {
  Budget budget;
  double noise = HUGE_VAL;
  Amounts between_layers{};  ///< The whole pipeline takes this much more than its layers do alone.
  bool is_direct = false;
  std::vector<PlacedArithmetic> ruled_out = {};
};

/// Shares a chip and a noise budget out among a network's layers. It refers to all that it is given.
class NetworkSpace {
 public:
  struct Inputs {
    const Graph& graph;
    const Settings& settings;
    const std::vector<OwnSettings>& by_layer;
    NetworkRunner& runner;
    Passes* passes;          ///< It is null unless the formats are searched.
    uint64_t noise_batches;  ///< So many of the first show each layer's noise.
    double finest_noise;     ///< No budget will be much tighter.
    Measure measure;
    std::function<void()> on_progress;
  };

  /// Throws Error.
  explicit NetworkSpace(Inputs inputs);

  /// Returns the least interval that any design has, and the greatest that is of use.
  std::pair<int64_t, int64_t> interval_range(bool is_direct);

  /// Gives a measured allocation, or an empty one if none fits.
  Allocation fastest(const Allowance& allowance, int64_t slowest);

  enum class Effort {
    Hasty,  ///< It tries only what is predicted to be better.
    Usual,
    EvenIfNoneFits,  ///< It then gives the nearest.
  };

  /// Gives a measured allocation with the least of one amount, if one fits.
  Allocation with_least(size_t amount, const Allowance& allowance, int64_t interval, Effort effort);

  std::vector<Choices> choices_of(const Allocation& allocation) const;
  size_t designs_built() const;

  /// Says why some layer has no variant at all, or gives nothing.
  std::string failure(bool is_direct);

 private:
  Allocation predict(const Allowance& allowance, int64_t interval, std::optional<size_t> minimized);
  Allocation settle(const Allowance& allowance, int64_t interval, std::optional<size_t> minimized,
                    bool wants_the_nearest);
  void measure(const std::vector<LayerVariant>& variants);
  void fit(const std::vector<LayerVariant>& variants);
  std::vector<double> noises_of(const std::vector<FixedNetwork>& networks) const;

  /// Runs the network with each of these layers alone among the fine ones.
  std::vector<double> own_noises(const std::vector<std::optional<FittedLayer>>& fitted) const;

  Inputs in_;
  Threads threads_;
  std::deque<LayerSpace> layers_;
  FixedNetwork fine_network_;  ///< Its layers have little noise.
  double fine_noise_ = 0;
  int trials_ = 0;  ///< It counts the rounds of measuring for the present question.
};

}  // namespace minfilt::workbench
