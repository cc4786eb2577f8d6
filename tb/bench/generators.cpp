#include <algorithm>
#include <cmath>

#include "tb/bench/random.h"
#include "tb/bench/samples.h"

namespace minfilt::tb {
namespace {

// 31 cycles in 1024 samples: the two share no factor, so the sine visits 1024 phases and fills one FFT bin.
constexpr uint64_t kSineCycles = 31;
constexpr uint64_t kSinePeriod = 1024;

/// Generators fill the input format. Noise and impulses are its codes; sines are real values, which it rounds.
class Generator : public SampleSource {
 public:
  Generator(const SignalRequest& request, uint64_t seed, uint64_t impulse_index)
      : origin_(request.origin),
        count_(request.count),
        shape_(request.shape),
        chosen_(generator_format(request)),
        quantizer_(chosen_.format, {chosen_.modes.rounding, Overflow::Sat}),
        noise_(seed, RandomUse::Samples),
        impulse_index_(std::min(impulse_index, count_ - 1)) {}

  void read(SampleBlock& block, size_t count) override {
    for (const uint64_t end = std::min(count_, index_ + count); index_ < end; ++index_) add_sample(block);
  }

  const ChosenFormat& format() const override { return chosen_; }
  std::optional<double> progress() const override { return static_cast<double>(index_) / static_cast<double>(count_); }
  FileFacts facts() const override {
    FileFacts facts;
    facts.shape = shape_;
    return facts;
  }

 private:
  void add_sample(SampleBlock& block) const {
    switch (origin_) {
      case Origin::Sine: return add_sine(block, index_ * kSineCycles, kSinePeriod);
      // The frequency rises evenly from 0 to half the sample rate.
      case Origin::Chirp: return add_sine(block, UInt128{index_} * index_, 4 * count_);
      case Origin::Impulse: return block.add(index_ == impulse_index_ ? impulse_height() : 0);
      default: return block.add(noise_.code_at(index_, chosen_.format));
    }
  }

  /// The phase is numerator / period turns. An unsigned format swings about its middle.
  void add_sine(SampleBlock& block, UInt128 numerator, uint64_t period) const {
    const double turns = static_cast<double>(numerator % period) / static_cast<double>(period);
    const int64_t half_range = int64_t{1} << (chosen_.format.width - 1);
    const int64_t middle = detail::lowest_code(chosen_.format) + half_range;
    Number value;
    assign_double(static_cast<double>(middle) + static_cast<double>(half_range - 1) * std::sin(2 * M_PI * turns),
                  value);
    value.two -= chosen_.format.fraction;
    const Quantized sample = quantizer_(value);
    block.add(sample.code, sample.residual);
  }

  /// The value 1, or the nearest to it above 0.
  int64_t impulse_height() const {
    const int64_t one = int64_t{1} << std::clamp(chosen_.format.fraction, 0, kMaxSampleBits);
    return std::min(one, detail::highest_code(chosen_.format));
  }

  Origin origin_;
  uint64_t count_;
  std::optional<Shape> shape_;
  ChosenFormat chosen_;
  NumberQuantizer quantizer_;
  RandomSequence noise_;
  uint64_t impulse_index_;
  uint64_t index_ = 0;
};

}  // namespace

std::unique_ptr<SampleSource> open_generator(const SignalRequest& request, uint64_t seed, uint64_t impulse_index) {
  return std::make_unique<Generator>(request, seed, impulse_index);
}

}  // namespace minfilt::tb
