#pragma once

#include <cmath>
#include <vector>

#include "workbench/mapper/mapper.h"
#include "workbench/network/tally.h"

// How the search judges the runs of whole designs, and which noise it tries next.
namespace minfilt::workbench {

/// What a run has shown. The last three are points of accuracy.
struct Accuracy {
  double noise = 0;  ///< It is a share of the output's energy.
  double loss = 0;
  double deviation = 0;  ///< The loss's standard deviation over such sets of images.
  double one_image = 0;
};

Accuracy accuracy_of(const NetworkTally& tally);

bool is_accurate_enough(const MappingGoal& goal, const Accuracy& accuracy);

/// A design that only just passes may fail with the images that were held out. So the search goes on until it also has
/// one with a margin: half a standard deviation of the loss, and a little SQNR.
bool has_a_margin(const MappingGoal& goal, const Accuracy& accuracy);

/// Among many trials, one will lose less than it should by chance, and new images will then show it up. The loss grows
/// about as the noise does, and the noise is steady. So all trials of a like noise together tell more than one alone.
class LossTrend {
 public:
  void add(const Accuracy& trial) { trials_.push_back(trial); }

  /// Moves a trial's loss towards the trend, the further the less certain it is.
  double expected_loss(const Accuracy& trial) const;

  /// Says whether a trial is expected to lose too much, whatever it has lost.
  bool is_lucky(const MappingGoal& goal, const Accuracy& trial) const;

  /// Says whether a design much like a trial's may well keep the accuracy.
  bool has_a_chance(const MappingGoal& goal, const Accuracy& trial) const;

 private:
  std::vector<Accuracy> trials_;
};

/// Bisects the noise that the layers may add up to, until the runs of whole designs just meet the goal.
class NoiseBracket {
 public:
  static constexpr double kHopeless = 0.5;

  explicit NoiseBracket(const MappingGoal& goal);

  double noise() const { return noise_; }
  double loosest_sound() const { return low_ > 0 ? low_ : noise_; }

  // Each returns whether another trial is worthwhile.
  bool loosen();
  bool tighten(double too_much);

 private:
  bool is_open() const;

  double step_, highest_;
  double noise_ = HUGE_VAL, low_ = 0, high_ = HUGE_VAL;
  int misses_ = 0;
};

}  // namespace minfilt::workbench
