#include <algorithm>

#include "tb/bench/samples.h"

namespace minfilt::tb {
namespace {

class StoredCodes : public SampleSource {
 public:
  StoredCodes(std::vector<int64_t> codes, ChosenFormat format, std::optional<Shape> shape)
      : codes_(std::move(codes)), format_(std::move(format)) {
    facts_.shape = shape;
  }

  void read(SampleBlock& block, size_t count) override {
    for (const size_t end = std::min(codes_.size(), next_ + count); next_ < end; ++next_) block.add(codes_[next_]);
  }

  const ChosenFormat& format() const override { return format_; }
  std::optional<double> progress() const override {
    return static_cast<double>(next_) / static_cast<double>(codes_.size());
  }
  FileFacts facts() const override { return facts_; }

 private:
  std::vector<int64_t> codes_;
  ChosenFormat format_;
  FileFacts facts_;
  size_t next_ = 0;
};

}  // namespace

std::unique_ptr<SampleSource> open_codes(std::vector<int64_t> codes, const ChosenFormat& format,
                                         std::optional<Shape> shape) {
  return std::make_unique<StoredCodes>(std::move(codes), format, shape);
}

}  // namespace minfilt::tb
