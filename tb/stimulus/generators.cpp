#include <algorithm>
#include <array>
#include <cmath>

#include "models/fast/aligned.h"
#include "models/fast/views.h"
#include "tb/stimulus/noise_kernel.h"
#include "tb/stimulus/samples.h"

namespace minfilt::tb {
namespace {

// The cycles and the period share no factor, so the sine visits 1024 phases and fills one FFT bin.
constexpr uint64_t kSineCycles = 31;
constexpr uint64_t kSinePeriod = 1024;

/// Rounds a magnitude below 2^51 to an integer, in a way that compilers vectorise.
double nearest(double value) {
  return value + 0x1.8p52 - 0x1.8p52;
}

/// Is within 2^-50 of the sine, from 0 to 2 pi. A loop of it is vectorised, and several times as fast as std::sin.
double quick_sine(double angle) {
  constexpr double kRestOfPi = 1.2246467991473532e-16;
  const double half_turns = nearest(angle * M_1_PI);
  const double rest = angle - half_turns * M_PI - half_turns * kRestOfPi;
  const double square = rest * rest;
  const double fourth = square * square;
  // Taylor's series is summed as two, whose steps overlap.
  constexpr auto kTerms = [] {
    std::array<double, 12> terms{1};
    for (size_t i = 1; i < terms.size(); ++i) terms[i] = -terms[i - 1] / static_cast<double>(2 * i * (2 * i + 1));
    return terms;
  }();
  double even = kTerms[10];
  double odd = kTerms[11];
#pragma GCC unroll 5
  for (size_t i = 10; i > 0; i -= 2) {
    even = even * fourth + kTerms[i - 2];
    odd = odd * fourth + kTerms[i - 1];
  }
  return rest * (even + odd * square) * (1 + 2 * half_turns * (half_turns - 2));
}

/// Generators fill the input format. Noise and impulses are its codes; sines are real values, which it rounds.
class Generator : public SampleSource {
 public:
  Generator(const SignalRequest& request, uint64_t seed, uint64_t impulse_index)
      : origin_(request.origin),
        count_(request.count),
        shape_(request.shape),
        chosen_(generator_format(request)),
        quantizer_(chosen_.format, {chosen_.modes.rounding, Overflow::Sat}),
        step_(std::ldexp(1.0, -chosen_.format.fraction)),
        noise_(seed, RandomUse::Samples),
        impulse_index_(std::min(impulse_index, count_ - 1)) {}

  void read(SampleBlock& block, size_t count) override {
    count = std::min<uint64_t>(count, count_ - index_);
    const size_t start = block.codes.size();
    block.add_zeros(count);
    if (count > 0) fill(block.codes.data() + start, block.residuals.data() + start, count);
    index_ += count;
  }

  const ChosenFormat& format() const override { return chosen_; }
  std::optional<double> progress() const override { return static_cast<double>(index_) / static_cast<double>(count_); }
  FileFacts facts() const override {
    FileFacts facts;
    facts.shape = shape_;
    return facts;
  }

 private:
  void fill(int64_t* codes, double* residuals, size_t count) {
    if (origin_ == Origin::Sine) {
      repeat_sine(codes, residuals, count);
    } else if (origin_ == Origin::Chirp) {
      sweep_frequency(codes, residuals, count);
    } else if (origin_ == Origin::Impulse) {
      if (impulse_index_ - index_ < count) codes[impulse_index_ - index_] = impulse_height();
    } else {
      drawn_.resize(count + fast::kSlackTiles);
      draw_noise(noise_, chosen_.format, index_, 1, drawn_.data(), count);
      for (size_t i = 0; i < count; ++i) codes[i] = fast::widened(drawn_[i], chosen_.format);
    }
  }

  /// The frequency rises evenly from 0 to half the sample rate: the phase goes with the square of the index.
  void sweep_frequency(int64_t* codes, double* residuals, size_t count) const {
    const uint64_t period = 4 * count_;
    auto phase = static_cast<uint64_t>(UInt128{index_} * index_ % period);
    std::vector<double> values(count);
    for (size_t i = 0; i < count; ++i) {
      values[i] = static_cast<double>(static_cast<int64_t>(phase));
      phase += 2 * (index_ + i) + 1;
      if (phase >= period) phase -= period;
    }
    turn_into_sines(values, period);
    quantize(values, codes, residuals);
  }

  void repeat_sine(int64_t* codes, double* residuals, size_t count) {
    if (period_.codes.empty()) {
      std::vector<double> values(kSinePeriod);
      for (size_t i = 0; i < kSinePeriod; ++i) values[i] = static_cast<double>(i * kSineCycles % kSinePeriod);
      turn_into_sines(values, kSinePeriod);
      period_.resize(kSinePeriod);
      quantize(values, period_.codes.data(), period_.residuals.data());
    }
    for (size_t done = 0; done < count;) {
      const size_t phase = (index_ + done) % kSinePeriod;
      const size_t length = std::min(kSinePeriod - phase, count - done);
      std::copy_n(&period_.codes[phase], length, codes + done);
      std::copy_n(&period_.residuals[phase], length, residuals + done);
      done += length;
    }
  }

  /// Replaces each phase by the sine at phase / period turns. An unsigned format swings about its middle.
  void turn_into_sines(std::vector<double>& values, uint64_t period) const {
    const int64_t half_range = int64_t{1} << (chosen_.format.width - 1);
    const auto middle = static_cast<double>(detail::lowest_code(chosen_.format) + half_range);
    const auto amplitude = static_cast<double>(half_range - 1);
    std::vector<double> angles(values.size());
    for (size_t i = 0; i < values.size(); ++i) {
      angles[i] = 2 * M_PI * (values[i] / static_cast<double>(period));
      values[i] = middle + amplitude * quick_sine(angles[i]);
    }
    // Near a tie the last bits decide the code, so there the library has the say. It has it throughout where that takes
    // no time, since those bits also reach the last digits of the error.
    constexpr uint64_t kMostByTheLibrary = 1 << 20;
    const double doubt = origin_ == Origin::Chirp && count_ > kMostByTheLibrary ? amplitude * 0x1p-46 : 1;
    const double step = step_;
    for (size_t i = 0; i < values.size(); ++i) {
      const double halves = 2 * values[i];
      values[i] =
          (std::abs(halves - nearest(halves)) > doubt ? values[i] : middle + amplitude * std::sin(angles[i])) * step;
    }
  }

  /// A sine stays between two codes of the format, so none overflows.
  void quantize(const std::vector<double>& values, int64_t* codes, double* residuals) const {
    quantizer_({values.data(), values.size()}, codes, residuals);
  }

  /// An impulse has the value 1, or the nearest one above 0 that the format holds.
  int64_t impulse_height() const {
    const int64_t one = int64_t{1} << std::clamp(chosen_.format.fraction, 0, kMaxSampleBits);
    return std::min(one, detail::highest_code(chosen_.format));
  }

  Origin origin_;
  uint64_t count_;
  std::optional<Shape> shape_;
  ChosenFormat chosen_;
  NumberQuantizer quantizer_;
  double step_;
  SampleBlock period_;  ///< One period of the sine is computed, and then repeated.
  RandomSequence noise_;
  fast::AlignedVector<int32_t> drawn_;
  uint64_t impulse_index_;
  uint64_t index_ = 0;
};

}  // namespace

std::unique_ptr<SampleSource> open_generator(const SignalRequest& request, uint64_t seed, uint64_t impulse_index) {
  return std::make_unique<Generator>(request, seed, impulse_index);
}

}  // namespace minfilt::tb
