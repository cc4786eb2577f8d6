#include "tb/io/tensor_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "models/numeric/text.h"

namespace minfilt::tb {
namespace {

class HeldDoubles : public Array {
 public:
  explicit HeldDoubles(std::vector<double> values) : values_(std::move(values)) {}

  Items items(uint64_t first, uint64_t most) override {
    return {reinterpret_cast<const char*>(&values_[first]), most, sizeof(double), {'f', sizeof(double)}};
  }

 private:
  std::vector<double> values_;
};

}  // namespace

TensorReader::TensorReader(InputFile& file, const NpyHeader& header) : name_(file.name()), type_(header.type()) {
  Dimensions shape;
  for (const uint64_t size : header.shape) shape.push_back(static_cast<int64_t>(std::min<uint64_t>(size, INT64_MAX)));
  set_shape(std::move(shape));
  array_ = open_stored_array(file, header);
}

TensorReader::TensorReader(std::string name, std::unique_ptr<Image> image)
    : name_(std::move(name)), type_{'u', image->bits > 8 ? 2 : 1}, image_(std::move(image)) {
  arrange_image(image_->has_grey_palette ? 1 : static_cast<int64_t>(image_->channels), false);
  if (count_ <= uint64_t{kMaxTensorValues}) return;
  throw Error(fmt::format("{}: header: an image of {} is too large: the limit is {} values; save a part of it", name_,
                          to_string(shape_), kMaxTensorValues));
}

TensorReader::TensorReader(std::string name, Tensor tensor) : name_(std::move(name)), type_(tensor.type) {
  set_shape(std::move(tensor.shape));
  if (tensor.values.size() != count_) {
    throw Error(fmt::format("{}: it holds {} values for a shape of {}; save it again", name_, tensor.values.size(),
                            to_string(shape_)));
  }
  array_ = std::make_unique<HeldDoubles>(std::move(tensor.values));
}

void TensorReader::arrange_image(int64_t channels, bool channels_last) {
  const auto rows = static_cast<int64_t>(image_->shape.rows);
  const auto columns = static_cast<int64_t>(image_->shape.columns);
  set_shape(channels_last ? Dimensions{rows, columns, channels} : Dimensions{channels, rows, columns});
  array_ = hold_channels(*image_, channels, channels_last);
}

void TensorReader::set_shape(Dimensions shape) {
  constexpr int64_t kMaxStreamedValues = int64_t{1} << 48;
  try {
    count_ = count_values(shape, kMaxStreamedValues);
  } catch (const Error& error) {
    throw Error(fmt::format("{}: header: {}; if the file is not damaged, save a part of it", name_, error.what()));
  }
  shape_ = std::move(shape);
}

void TensorReader::read(std::vector<double>& values) {
  if (values.size() > count_ - position_) throw std::out_of_range(name_ + ": a read passes the tensor's end");
  const uint64_t first = position_;
  for (size_t done = 0; done < values.size();) {
    const Items items = array_->items(first + done, values.size() - done);
    items.to_doubles(&values[done], items.count);
    done += items.count;
  }
  position_ += values.size();

  if (type_.is_integer() && type_.bytes < 8) return;
  const double bound = type_.is_integer() ? kFirstInexactInteger : HUGE_VAL;
  const auto bad = std::find_if_not(values.begin(), values.end(), [bound](double v) { return std::abs(v) < bound; });
  if (bad == values.end()) return;
  throw Error(place(first + (bad - values.begin())) +
              (type_.is_integer() ? ": the integer reaches 2^53 in magnitude, where a float64 would round it; save "
                                    "smaller values"
                                  : ": the value is NaN or infinite; replace it, with numpy.nan_to_num for example"));
}

std::string TensorReader::place(uint64_t index) const {
  if (shape_.size() < 2 || count_ == 0) return fmt::format("{}: index {}", name_, index);
  std::string indices;
  uint64_t stride = count_;
  for (const int64_t size : shape_) {
    stride /= size;
    indices += fmt::format("{}{}", indices.empty() ? "" : ", ", index / stride % size);
  }
  return fmt::format("{}: index [{}]", name_, indices);
}

std::unique_ptr<TensorReader> open_tensor(InputFile& file, Warnings& warnings) {
  if (detail::starts_with(file.head(), "\x1F\x8B")) file.unpack_gzip();
  if (is_image(file)) {
    file.copy_whole();
    return std::make_unique<TensorReader>(file.name(), open_image(file));
  }
  const auto header = kind_by_content(file) == FileKind::Npy ? read_npy_header(file) : read_idx_header(file);
  if (!header) return nullptr;
  if (header->item_bytes > sizeof(double))
    throw Error(file.name() + ": header: the values are of type longdouble; convert the array to float64");
  check_array_size(file, *header, warnings);
  return std::make_unique<TensorReader>(file, *header);
}

}  // namespace minfilt::tb
