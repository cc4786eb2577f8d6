#include "tb/io/image_tensor.h"

#include <fmt/format.h>

namespace minfilt::tb {

ImageTensor::ImageTensor(const std::string& name, std::unique_ptr<Image> image)
    : TensorReader(name, {}, {'u', image->bits > 8 ? 2 : 1}),
      image_(std::move(image)),
      channels_(image_->has_grey_palette ? 1 : static_cast<int64_t>(image_->channels)),
      kept_channels_(channels_) {
  arrange(channels_, false);
  if (count() <= uint64_t{kMaxTensorValues}) return;
  throw Error(fmt::format("{}: header: an image of {} is too large: the limit is {} values; save a part of it", name,
                          to_string(shape()), kMaxTensorValues));
}

void ImageTensor::arrange(int64_t kept_channels, bool channels_last) {
  kept_channels_ = kept_channels;
  channels_last_ = channels_last;
  reshape(channels_last ? Dimensions{rows(), columns(), kept_channels} : Dimensions{kept_channels, rows(), columns()});
}

void ImageTensor::fetch(uint64_t first, std::vector<double>& values) {
  if (samples_.empty()) decode();
  const uint64_t pixels = rows() * columns();
  uint64_t index = first;
  for (double& value : values) {
    value = samples_[channels_last_ ? index : index % pixels * kept_channels_ + index / pixels];
    ++index;
  }
}

void ImageTensor::decode() {
  std::vector<uint16_t> samples;
  std::vector<uint16_t> in_row(image_->shape.columns * image_->channels);
  for (uint64_t row = 0; row < image_->shape.rows; ++row) {
    image_->read_row(row, in_row);
    for (size_t pixel = 0; pixel < in_row.size(); pixel += image_->channels)
      samples.insert(samples.end(), &in_row[pixel], &in_row[pixel] + kept_channels_);
  }
  samples_ = std::move(samples);
}

}  // namespace minfilt::tb
