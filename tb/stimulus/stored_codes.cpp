#include <algorithm>

#include "tb/stimulus/residuals.h"
#include "tb/stimulus/samples.h"

namespace minfilt::tb {
namespace {

class Replay : public SampleSource {
 public:
  explicit Replay(std::shared_ptr<const StoredSamples> samples) : samples_(std::move(samples)) {}

  void read(SampleBlock& block, size_t count) override {
    count = std::min(count, samples_->codes.size() - next_);
    const auto append = [&](const auto& from, auto& to) {
      to.insert(to.end(), from.data() + next_, from.data() + next_ + count);
    };
    append(samples_->codes, block.codes);
    if (!samples_->residuals.empty()) append(samples_->residuals, block.residuals);
    block.residuals.resize(block.codes.size());
    next_ += count;
  }

  const ChosenFormat& format() const override { return samples_->format; }
  std::optional<double> progress() const override {
    return static_cast<double>(next_) / static_cast<double>(samples_->codes.size());
  }
  uint64_t overflows() const override { return samples_->overflows; }
  FileFacts facts() const override { return samples_->facts; }

 private:
  std::shared_ptr<const StoredSamples> samples_;
  size_t next_ = 0;
};

}  // namespace

void StoredSamples::add(const SampleBlock& block) {
  if (!residuals.empty() || any_nonzero(block.residuals)) {
    residuals.resize(codes.size());
    residuals.insert(residuals.end(), block.residuals.begin(), block.residuals.end());
  }
  codes.insert(codes.end(), block.codes.begin(), block.codes.end());
}

std::unique_ptr<SampleSource> replay(std::shared_ptr<const StoredSamples> samples) {
  return std::make_unique<Replay>(std::move(samples));
}

std::unique_ptr<SampleSource> open_codes(std::vector<int64_t> codes, const ChosenFormat& format,
                                         std::optional<Shape> shape) {
  StoredSamples samples{format, {}, std::move(codes)};
  samples.facts.shape = shape;
  return replay(std::make_shared<const StoredSamples>(std::move(samples)));
}

}  // namespace minfilt::tb
