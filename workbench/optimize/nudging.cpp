#include "workbench/optimize/nudging.h"

#include <algorithm>
#include <cmath>

#include "models/netlist/symmetry.h"
#include "models/numeric/error.h"
#include "tb/score/spectrum.h"
#include "workbench/explore/weight_widths.h"

namespace minfilt::workbench {
namespace {

/// A local search over the codes next to the rounded weights. Mirror images move together, and exact zeros stay.
class Nudger {
 public:
  Nudger(const Weights& weights, const Mask& mask) : weights_(weights), moves_(weights.codes.size()) {
    const int taps = weights.columns();
    const Symmetry symmetry = detail::Mirror{taps}.symmetry_of(weights.codes);
    mirror_ = symmetry == Symmetry::None ? 0 : symmetry == Symmetry::Symmetric ? 1 : -1;
    add_points(mask.passbands);
    passing_ = frequencies_.size();
    if (mask.attenuation_db) add_points(mask.stopbands);
    ripple_ = mask.ripple_db ? std::tanh(*mask.ripple_db * std::log(10) / 20) : HUGE_VAL;
    leak_ = std::pow(10, -mask.attenuation_db.value_or(0) / 10);
    const Spectrum codes(weights.codes.begin(), weights.codes.end());
    for (const double frequency : frequencies_) response_.push_back(transform_at(codes, frequency));
    for (const std::complex<double>& value : fourier_transform(codes, kMostTaps * 2))
      peak_power_ = std::max(peak_power_, std::norm(value));
    for (int tap = 0; tap < (mirror_ == 0 ? taps : (taps + (mirror_ > 0 ? 1 : 0)) / 2); ++tap) {
      if (weights.codes[tap] == 0 && weights.residuals[tap] == 0) continue;
      Knob& knob = knobs_.emplace_back(Knob{tap, {}});
      const int image = taps - 1 - tap;
      for (const double frequency : frequencies_)
        knob.effect.push_back(std::polar(1.0, -M_PI * frequency * tap) +
                              std::polar(1.0, -M_PI * frequency * image) * (image == tap ? 0.0 : mirror_));
    }
  }

  static constexpr int kMostTaps = 512;

  /// Lowers the errors until they are inside the mask, if it can.
  bool fit() {
    // A low power sees all errors at once, and a high one only those that decide.
    for (const int squarings : {1, 2, 3, 4}) {
      while (!is_inside() && improve(squarings)) continue;
    }
    return is_inside();
  }

  /// Takes each step that spares a signed digit, and stays inside the mask.
  void spare_digits() {
    const auto digits = [](int64_t code) { return __builtin_popcountll(3 * std::abs(code) ^ std::abs(code)); };
    for (const Knob& knob : knobs_) {
      for (const int step : {-1, 1}) {
        const int64_t code = weights_.codes[knob.tap] + moves_[knob.tap];
        if (!may_move(knob, step) || digits(code + step) >= digits(code)) continue;
        move(knob, step);
        if (!is_inside()) move(knob, -step);
      }
    }
  }

  std::map<int, int> moves(bool is_reversed) const {
    std::map<int, int> all;
    const auto taps = static_cast<int>(moves_.size());
    for (int tap = 0; tap < taps; ++tap) {
      if (moves_[tap] != 0) all[is_reversed ? taps - 1 - tap : tap] = moves_[tap];
    }
    return all;
  }

 private:
  struct Knob {
    int tap;
    Spectrum effect;  ///< Of one step, at each frequency.
  };

  void add_points(const std::vector<Band>& bands) {
    for (const auto& [low, high] : bands) {
      const int count = static_cast<int>(8 * (high - low) * std::max(weights_.columns(), 16)) + 1;
      for (int point = 0; point <= count; ++point) frequencies_.push_back(low + (high - low) * point / count);
    }
  }

  bool may_move(const Knob& knob, int step) const {
    const int64_t code = weights_.codes[knob.tap] + moves_[knob.tap] + step;
    const int64_t lowest = detail::lowest_code(weights_.format.format) + (mirror_ < 0 ? 1 : 0);
    return std::abs(moves_[knob.tap] + step) <= 1 && code >= lowest &&
           code <= detail::highest_code(weights_.format.format);
  }

  void move(const Knob& knob, int step) {
    moves_[knob.tap] += step;
    if (const size_t image = moves_.size() - 1 - knob.tap; mirror_ != 0) moves_[image] = mirror_ * moves_[knob.tap];
    for (size_t point = 0; point < response_.size(); ++point)
      response_[point] += knob.effect[point] * static_cast<double>(step);
  }

  /// Calls `take` with the square of each error over its limit, while that returns true.
  template <class Take>
  void for_each_error(const Take& take) const {
    double lowest = HUGE_VAL;
    double highest = 0;
    double mean = passing_ == 0 ? peak_power_ : 0;
    for (size_t point = 0; point < passing_; ++point) {
      const double power = std::norm(response_[point]);
      lowest = std::min(lowest, power);
      highest = std::max(highest, power);
      mean += power / static_cast<double>(passing_);
    }
    for (size_t point = response_.size(); point-- > 0;) {
      const double power = std::norm(response_[point]);
      const double swing = (2 * power / (lowest + highest) - 1) / ripple_;
      if (!take(point < passing_ ? swing * swing : power / (mean * leak_))) return;
    }
  }

  /// The margin covers the peaks between two points.
  bool is_inside() const {
    constexpr double kMargin = 0.96;
    bool is_inside = true;
    for_each_error([&](double error) { return is_inside = error <= kMargin; });
    return is_inside;
  }

  double penalty(int squarings, double most) const {
    double sum = 0;
    for_each_error([&](double error) {
      for (int i = 0; i < squarings; ++i) error *= error;
      return (sum += error) < most;
    });
    return sum;
  }

  /// Keeps the first step of a knob from `first` on that lowers the penalty, alone or with one more behind it.
  bool try_steps(size_t first, bool in_pairs, int squarings, double& best) {
    bool has_improved = false;
    for (size_t index = first; index < knobs_.size() && work_ < kMostWork; ++index) {
      for (const int step : {-1, 1}) {
        if (!may_move(knobs_[index], step)) continue;
        move(knobs_[index], step);
        work_ += response_.size();
        const double now = in_pairs ? best : penalty(squarings, best);
        const bool gains = in_pairs ? try_steps(index + 1, false, squarings, best) : now < best * (1 - 1e-9);
        if (gains && !in_pairs) best = now;
        if (!gains) move(knobs_[index], -step);
        has_improved = has_improved || gains;
      }
    }
    return has_improved;
  }

  bool improve(int squarings) {
    double best = penalty(squarings, HUGE_VAL);
    return try_steps(0, false, squarings, best) || try_steps(0, true, squarings, best);
  }

  static constexpr size_t kMostWork = size_t{1} << 28;

  const Weights& weights_;
  std::vector<int> moves_;
  int mirror_ = 0;  ///< The sign of a weight's image, or 0 if the weights have no symmetry.
  std::vector<double> frequencies_;
  size_t passing_ = 0;  ///< The first so many lie in the pass bands.
  double ripple_ = 0;   ///< The most by which a power may differ from the middle one, as a share of that.
  double leak_ = 0;
  double peak_power_ = 0;
  Spectrum response_;
  std::vector<Knob> knobs_;
  size_t work_ = 0;
};

}  // namespace

Finalist with_nudged_weights(Finalist finalist, const Problem& problem, const Workspace& workspace) {
  const Design design = finalist.outcome.summary.design;
  if (!problem.job.mask.has_limits() || !problem.space.formats[Stage::Weight] ||
      design.coeff.kind != FormatSpec::Kind::Exact || design.taps > Nudger::kMostTaps)
    return finalist;
  const auto offer = [&](Job job, const Nudger& nudger) {
    job.weight_moves = nudger.moves(job.convolve);
    Attempt run = run_quietly(job, workspace);
    const Trial trial = trial_of(run, problem);
    const Trial known = trial_of({finalist.outcome}, problem);
    if (run.outcome && trial.sqnr >= problem.min_sqnr && (trial.price < known.price || known.sqnr < problem.min_sqnr))
      finalist = {std::move(job), std::move(*run.outcome)};
  };
  Job job = finalist.job;
  Workspace quiet = workspace.for_another_thread({});
  for (int width = design.weight.width; width > 1; --width) {
    job.weights.format = bare_width(width, Rounding::Rnd);
    try {
      const Weights weights = load_weights(job, quiet);
      Nudger nudger(weights, job.mask);
      const bool fits = nudger.fit();
      if (!fits && width < design.weight.width) break;
      if (!fits) continue;
      offer(job, nudger);
      if (!job.has_baked_weights()) continue;
      nudger.spare_digits();
      offer(job, nudger);
    } catch (const Error&) {
      break;  // These weights cannot be read at that width.
    }
  }
  return finalist;
}

}  // namespace minfilt::workbench
