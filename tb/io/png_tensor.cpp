#include "tb/io/png_tensor.h"

#include <fmt/format.h>

#include "tb/io/gzip_stream.h"
#include "tb/io/png_rows.h"

namespace minfilt::tb {

PngTensor::PngTensor(const std::string& name, std::unique_ptr<PngRows> rows)
    : TensorReader(name, {}, {'u', rows->bits() == 16 ? 2 : 1}),
      rows_(std::move(rows)),
      channels_(rows_->has_grey_palette() ? 1 : static_cast<int64_t>(rows_->channels())),
      kept_channels_(channels_) {
  arrange(channels_, false);
  if (count() <= uint64_t{kMaxTensorValues}) return;
  throw Error(fmt::format("{}: header: an image of {} is too large: the limit is {} values; save a part of it", name,
                          to_string(shape()), kMaxTensorValues));
}

PngTensor::~PngTensor() = default;

int64_t PngTensor::rows() const {
  return static_cast<int64_t>(rows_->shape().rows);
}

int64_t PngTensor::columns() const {
  return static_cast<int64_t>(rows_->shape().columns);
}

void PngTensor::arrange(int64_t kept_channels, bool channels_last) {
  kept_channels_ = kept_channels;
  channels_last_ = channels_last;
  reshape(channels_last ? Dimensions{rows(), columns(), kept_channels} : Dimensions{kept_channels, rows(), columns()});
}

void PngTensor::fetch(uint64_t first, std::vector<double>& values) {
  if (samples_.empty()) decode();
  const uint64_t pixels = rows() * columns();
  uint64_t index = first;
  for (double& value : values) {
    value = samples_[channels_last_ ? index : index % pixels * kept_channels_ + index / pixels];
    ++index;
  }
}

void PngTensor::decode() {
  std::vector<uint16_t> samples;
  const Shape size = rows_->shape();
  for (uint64_t row = 0; row < size.rows; ++row) {
    rows_->read_row(row);
    for (uint64_t column = 0; column < size.columns; ++column) {
      for (int64_t channel = 0; channel < kept_channels_; ++channel)
        samples.push_back(static_cast<uint16_t>(rows_->sample(column, channel)));
    }
  }
  samples_ = std::move(samples);
}

std::unique_ptr<PngTensor> open_png_tensor(InputFile& file) {
  file.make_seekable();
  auto rows = std::make_unique<PngRows>(file);
  const uint64_t file_bytes = file.size().value_or(0);
  if (rows->packed_bytes() > static_cast<long double>(file_bytes) * kGreatestDeflateRatio) {
    throw Error(
        fmt::format("{}: header: it promises {} x {} pixels, more than a PNG of {} bytes can hold; the file is "
                    "truncated or damaged, so copy or save it again",
                    file.name(), rows->shape().rows, rows->shape().columns, file_bytes));
  }
  return std::make_unique<PngTensor>(file.name(), std::move(rows));
}

}  // namespace minfilt::tb
