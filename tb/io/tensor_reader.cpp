#include "tb/io/tensor_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "models/numeric/text.h"
#include "tb/io/image_tensor.h"
#include "tb/io/stored_array.h"

namespace minfilt::tb {
namespace {

class HeldTensor : public TensorReader {
 public:
  HeldTensor(const std::string& name, Tensor tensor)
      : TensorReader(name, tensor.shape, tensor.type), values_(std::move(tensor.values)) {
    if (values_.size() == count()) return;
    throw Error(fmt::format("{}: it holds {} values for a shape of {}; save it again", name, values_.size(),
                            to_string(shape())));
  }

 private:
  void fetch(uint64_t first, std::vector<double>& values) override {
    std::copy_n(values_.data() + first, values.size(), values.begin());
  }

  std::vector<double> values_;
};

Dimensions dimensions_in(const NpyHeader& header) {
  Dimensions shape;
  for (const uint64_t size : header.shape) shape.push_back(static_cast<int64_t>(std::min<uint64_t>(size, INT64_MAX)));
  return shape;
}

/// The items that follow the header of a .npy or IDX file.
class ArrayTensor : public TensorReader {
 public:
  ArrayTensor(InputFile& file, const NpyHeader& header)
      : TensorReader(file.name(), dimensions_in(header), {header.kind, static_cast<int>(header.item_bytes)}),
        file_(file),
        header_(header) {
    if (header.fortran_order && long_axes(header).size() > 1 && count() > 0) by_columns_.emplace(file, header);
  }

 private:
  void fetch(uint64_t first, std::vector<double>& values) override {
    const size_t item = header_.item_bytes;
    bytes_.resize(values.size() * item);
    if (!by_columns_) file_.read(header_.data_offset + first * item, bytes_.data(), bytes_.size());
    for (size_t done = 0; by_columns_ && done < bytes_.size();)
      done += by_columns_->from(first + done / item).copy(&bytes_[done], bytes_.size() - done);
    items_to_doubles(header_, bytes_.data(), item, values);
  }

  InputFile& file_;
  NpyHeader header_;
  std::optional<ColumnMajorItems> by_columns_;
  std::string bytes_;
};

}  // namespace

TensorReader::TensorReader(std::string name, Dimensions shape, ElementType type) : name_(std::move(name)), type_(type) {
  reshape(std::move(shape));
}

void TensorReader::reshape(Dimensions shape) {
  try {
    count_ = count_values(shape, kMaxStreamedValues);
  } catch (const Error& error) {
    throw Error(fmt::format("{}: header: {}; if the file is not damaged, save a part of it", name_, error.what()));
  }
  shape_ = std::move(shape);
}

void TensorReader::read(std::vector<double>& values) {
  if (values.size() > count_ - position_) throw std::out_of_range(name_ + ": a read passes the tensor's end");
  if (values.empty()) return;
  const uint64_t first = position_;
  fetch(first, values);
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
    return std::make_unique<ImageTensor>(file.name(), open_image(file));
  }
  const auto header = kind_by_content(file) == FileKind::Npy ? read_npy_header(file) : read_idx_header(file);
  if (!header) return nullptr;
  if (header->item_bytes > sizeof(double))
    throw Error(file.name() + ": header: the values are of type longdouble; convert the array to float64");
  check_array_size(file, *header, warnings);
  return std::make_unique<ArrayTensor>(file, *header);
}

std::unique_ptr<TensorReader> open_held_tensor(const std::string& name, Tensor tensor) {
  return std::make_unique<HeldTensor>(name, std::move(tensor));
}

}  // namespace minfilt::tb
