#include "tb/io/image.h"

#include <fmt/format.h>

#include <algorithm>

namespace minfilt::tb {
namespace {

Items samples_from(const uint16_t& first, size_t count, size_t step) {
  return {reinterpret_cast<const char*>(&first), count, step * sizeof first, {'u', sizeof first}};
}

class StreamedChannel : public Array {
 public:
  StreamedChannel(std::unique_ptr<Image> image, size_t channel) : image_(std::move(image)), channel_(channel) {}

  Items items(uint64_t first, uint64_t most) override {
    const uint64_t columns = image_->shape.columns;
    row_.resize(columns * image_->channels);
    if (first % columns == 0) image_->read_row(first / columns, row_);
    return samples_from(row_[first % columns * image_->channels + channel_], std::min(columns - first % columns, most),
                        image_->channels);
  }

 private:
  std::unique_ptr<Image> image_;
  size_t channel_;
  std::vector<uint16_t> row_;
};

class HeldChannels : public Array {
 public:
  HeldChannels(Image& image, size_t channels, bool channels_last)
      : image_(image), channels_(channels), channels_last_(channels_last) {}

  Items items(uint64_t first, uint64_t most) override {
    if (samples_.empty()) samples_ = decode();
    if (channels_last_) return samples_from(samples_[first], most, 1);
    const uint64_t pixels = samples_.size() / channels_;
    const uint64_t pixel = first % pixels;
    return samples_from(samples_[pixel * channels_ + first / pixels], std::min(pixels - pixel, most), channels_);
  }

 private:
  /// The samples grow row by row, so that a header alone cannot claim much memory.
  std::vector<uint16_t> decode() {
    std::vector<uint16_t> samples;
    std::vector<uint16_t> in_row(image_.shape.columns * image_.channels);
    for (uint64_t row = 0; row < image_.shape.rows; ++row) {
      image_.read_row(row, in_row);
      for (size_t pixel = 0; pixel < in_row.size(); pixel += image_.channels)
        samples.insert(samples.end(), &in_row[pixel], &in_row[pixel] + channels_);
    }
    return samples;
  }

  Image& image_;
  size_t channels_;
  bool channels_last_;
  std::vector<uint16_t> samples_;  ///< They lie pixel by pixel.
};

}  // namespace

void Image::check_size(const InputFile& file, bool is_held) const {
  const std::string size =
      fmt::format("{}: header: the image has {} x {} pixels", file.name(), shape.rows, shape.columns);
  if (shape.rows == 0 || shape.columns == 0) throw Error(size + "; save it again");
  if (shape.columns > kMaxImageWidth)
    throw Error(fmt::format("{}, and the limit is {} in a row; save a part of it, or as .npy", size, kMaxImageWidth));
  if (is_held && shape.rows * shape.columns * channels * (bits > 8 ? 2 : 1) > kMaxHeldImageBytes)
    throw Error(size + ", and the limit is 256 MiB for a JPEG, a BMP or an interlaced PNG; save it as a plain PNG");
}

std::unique_ptr<Image> open_image(InputFile& file) {
  switch (kind_of(file)) {
    case FileKind::Jpeg: return open_jpeg(file);
    case FileKind::Bmp: return open_bmp(file);
    case FileKind::Netpbm: return open_netpbm(file);
    default: return open_png(file);
  }
}

std::unique_ptr<Array> stream_channel(std::unique_ptr<Image> image, size_t channel) {
  return std::make_unique<StreamedChannel>(std::move(image), channel);
}

std::unique_ptr<Array> hold_channels(Image& image, size_t channels, bool channels_last) {
  return std::make_unique<HeldChannels>(image, channels, channels_last);
}

}  // namespace minfilt::tb
