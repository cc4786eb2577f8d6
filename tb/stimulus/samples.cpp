#include "tb/stimulus/samples.h"

#include <algorithm>

#include "tb/stimulus/encoder.h"
#include "tb/stimulus/open_signal.h"
#include "tb/stimulus/residuals.h"

namespace minfilt::tb {
namespace {

class SampleFile : public SampleSource {
 public:
  SampleFile(const SignalRequest& request, bool column_is_optional, Workspace& workspace)
      : workspace_(workspace),
        signal_(request, {may_need_statistics(request) || request.reading.as_matrix, column_is_optional}, workspace),
        facts_(signal_.reader().facts()),
        format_(choose_format(request, facts_, [this](RangeStatistics& statistics) { pass_over(&statistics); })),
        encoder_(request, facts_, format_, Stage::Input) {
    if (request.reading.as_matrix && !facts_.shape) pass_over(nullptr);
  }

  void read(SampleBlock& block, size_t count) override {
    ValueReader& reader = signal_.reader();
    const std::function<std::string()> place = [&reader] { return reader.place(); };
    size_t size = block.codes.size();
    block.add_zeros(count);
    while (size < block.codes.size() && !ended_) {
      if (Doubles values = reader.ahead(); values.count > 0) {
        values.count = std::min(values.count, block.codes.size() - size);
        const size_t done = encoder_.encode(values, &block.codes[size], &block.residuals[size]);
        reader.skip(done);
        size += done;
        if (done == values.count) continue;
      }
      ended_ = !reader.next(value_);
      if (ended_) {
        encoder_.report(workspace_.warnings);
      } else {
        const Quantized sample = encoder_.encode(value_, place);
        block.codes[size] = sample.code;
        block.residuals[size++] = sample.residual;
      }
    }
    block.resize(size);
  }

  const ChosenFormat& format() const override { return format_; }
  std::optional<double> progress() const override {
    if (facts_.length.value_or(0) == 0) return signal_.file().progress();
    return static_cast<double>(encoder_.values()) / static_cast<double>(*facts_.length);
  }
  uint64_t overflows() const override { return encoder_.overflows(); }
  FileFacts facts() const override { return facts_; }

 private:
  void pass_over(RangeStatistics* statistics) {
    ValueReader& reader = signal_.reader();
    Number value;
    ShapeFinder shape;
    uint64_t count = 0;
    const bool finds_shape = signal_.is_matrix() && !facts_.shape;
    for (uint64_t shown = 0; reader.next(value);) {
      ++count;
      if (statistics != nullptr) statistics->add(value);
      if (finds_shape) {
        shape.add(reader);
      } else if (statistics != nullptr) {
        const size_t done = statistics->add(reader.ahead());
        reader.skip(done);
        count += done;
      }
      if (count >= shown + kBlockSamples) workspace_.on_progress(shown = count, 0.0);
    }
    if (finds_shape) facts_.shape = shape.finish(reader);
    facts_.length = count;
    signal_.restart();
  }

  Workspace& workspace_;
  OpenSignal signal_;
  FileFacts facts_;
  ChosenFormat format_;
  Encoder encoder_;
  Number value_;
  bool ended_ = false;
};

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

// The linker might otherwise take the vectors' code from a folder that is hardly optimised.
[[gnu::flatten]] void SampleBlock::resize(size_t size) {
  codes.resize(size);
  residuals.resize(size);
}

std::unique_ptr<SampleSource> open_sample_file(const SignalRequest& request, bool column_is_optional,
                                               Workspace& workspace) {
  return std::make_unique<SampleFile>(request, column_is_optional, workspace);
}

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
