#include "tb/io/tensor_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/gzip_stream.h"
#include "tb/io/png_tensor.h"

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

}  // namespace

TensorReader::TensorReader(std::string name, Dimensions shape, ElementType type) : name_(std::move(name)), type_(type) {
  reshape(std::move(shape));
}

TensorReader::TensorReader(const std::string& name, const NpyHeader& header)
    : TensorReader(name, dimensions_in(header), {header.kind, static_cast<int>(header.item_bytes)}) {}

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
  const std::string_view head = file.head();
  if (detail::starts_with(head, "\x93NUMPY")) return open_npy_tensor(file, warnings);
  if (detail::starts_with(head, "\x89PNG")) return open_png_tensor(file);
  if (detail::starts_with(head, kGzipSignature)) return open_gzipped_idx_tensor(file, warnings);
  if (has_idx_signature(head)) return open_idx_tensor(file, warnings);
  return nullptr;
}

std::unique_ptr<TensorReader> open_held_tensor(const std::string& name, Tensor tensor) {
  return std::make_unique<HeldTensor>(name, std::move(tensor));
}

}  // namespace minfilt::tb
