#include "tb/io/image.h"

#include <fmt/format.h>

namespace minfilt::tb {
namespace {

/// One channel of an image.
class ChannelReader : public BlockReader {
 public:
  ChannelReader(InputFile& file, const ReadOptions& options)
      : file_(file), image_(open_image(file)), shape_(image_->shape) {
    if (options.column || !image_->has_grey_palette)
      channel_ = chosen_signal(file.name(), options, image_->channels, "channel");
  }

  std::string place() const override {
    return fmt::format("{}: row {}, column {}", file_.name(), (given() - 1) / shape_.columns,
                       (given() - 1) % shape_.columns);
  }

  FileFacts facts() const override {
    const bool is_one_of_several = image_->channels > 1 && !image_->has_grey_palette;
    return {Format{image_->bits, 0, false},
            true,
            {},
            shape_.rows * shape_.columns,
            is_one_of_several ? fmt::format("channel {}", channel_) : "",
            shape_};
  }

 private:
  Doubles read_block() override {
    if (given() == shape_.rows * shape_.columns) return {};
    samples_.resize(shape_.columns * image_->channels);
    image_->read_row(given() / shape_.columns, samples_);
    values_.resize(shape_.columns);
    for (size_t i = 0; i < values_.size(); ++i) values_[i] = samples_[i * image_->channels + channel_];
    return {values_.data(), values_.size()};
  }

  InputFile& file_;
  std::unique_ptr<Image> image_;
  Shape shape_;
  size_t channel_ = 0;
  std::vector<uint16_t> samples_;
  std::vector<double> values_;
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

std::unique_ptr<ValueReader> open_image_channel(InputFile& file, const ReadOptions& options) {
  return std::make_unique<ChannelReader>(file, options);
}

}  // namespace minfilt::tb
