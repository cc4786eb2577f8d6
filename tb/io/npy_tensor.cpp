#include <fmt/format.h>

#include <algorithm>

#include "models/numeric/error.h"
#include "tb/io/npy_doubles.h"
#include "tb/io/stored_array.h"
#include "tb/io/tensor_reader.h"

namespace minfilt::tb {
namespace {

/// An array that is stored in the order in which it is read.
class RowMajorTensor : public TensorReader {
 public:
  RowMajorTensor(InputFile& file, const NpyHeader& header)
      : TensorReader(file.name(), header), file_(file), header_(header) {}

 private:
  void fetch(uint64_t first, std::vector<double>& values) override {
    bytes_.resize(values.size() * header_.item_bytes);
    read_promised(file_, header_.data_offset + first * header_.item_bytes, bytes_);
    npy_to_doubles(header_, bytes_.data(), header_.item_bytes, values);
  }

  InputFile& file_;
  NpyHeader header_;
  std::string bytes_;
};

/// An array in Fortran's order. Each row, an entry of the first axis, is spread over all of the file, so a band of
/// rows is gathered at a time.
class ColumnMajorTensor : public TensorReader {
 public:
  /// `axes` are the sizes above 1.
  ColumnMajorTensor(InputFile& file, const NpyHeader& header, const std::vector<uint64_t>& axes)
      : TensorReader(file.name(), header),
        file_(file),
        header_(header),
        rows_(axes.front()),
        row_axes_(axes.begin() + 1, axes.end()),
        columns_(count() / rows_) {
    if (columns_ <= uint64_t{kMaxTensorValues}) return;
    throw Error(
        fmt::format("{}: header: an array of {} is too large for Fortran's order; save numpy.ascontiguousarray "
                    "of it",
                    name(), to_string(shape())));
  }

 private:
  void fetch(uint64_t first, std::vector<double>& values) override {
    const size_t item = header_.item_bytes;
    bytes_.resize(values.size() * item);
    for (size_t done = 0; done < bytes_.size();) {
      const uint64_t at = first * item + done;
      if (at < band_start_ || at >= band_start_ + band_.size()) gather_band(at / item / columns_);
      done += band_.copy(&bytes_[done], bytes_.size() - done, at - band_start_);
    }
    npy_to_doubles(header_, bytes_.data(), item, values);
  }

  void gather_band(uint64_t top) {
    constexpr uint64_t kBandBytes = 8 << 20;
    constexpr uint64_t kPageBytes = 4096;
    const size_t item = header_.item_bytes;
    const uint64_t height = std::clamp<uint64_t>(kBandBytes / (columns_ * item), 1, rows_ - top);
    band_start_ = top * columns_ * item;
    band_.resize(height * columns_ * item);

    // Short columns are read several at once, with the parts between that are not wanted.
    const uint64_t column_bytes = rows_ * item;
    const uint64_t group = column_bytes < kPageBytes ? 16 * kPageBytes / column_bytes : 1;
    std::string piece;
    for (uint64_t column = 0; column < columns_; ++column) {
      if (column % group == 0) {
        piece.resize((std::min(group, columns_ - column) - 1) * column_bytes + height * item);
        read_promised(file_, header_.data_offset + column * column_bytes + top * item, piece);
      }
      const char* from = &piece[column % group * column_bytes];
      char* to = &band_[place_in_row(column) * item];
      for (uint64_t row = 0; row < height; ++row) std::copy_n(from + row * item, item, to + row * columns_ * item);
    }
  }

  uint64_t place_in_row(uint64_t stored_column) const {
    uint64_t index = 0;
    for (const uint64_t size : row_axes_) {
      index = index * size + stored_column % size;
      stored_column /= size;
    }
    return index;
  }

  InputFile& file_;
  NpyHeader header_;
  uint64_t rows_;
  std::vector<uint64_t> row_axes_;
  uint64_t columns_;
  std::string band_;
  uint64_t band_start_ = 0;  ///< In bytes, were the array in C order.
  std::string bytes_;
};

}  // namespace

std::unique_ptr<TensorReader> open_array_tensor(InputFile& file, const NpyHeader& header, Warnings& warnings) {
  check_array_size(file.name(), header, file.size().value_or(0), warnings);
  std::vector<uint64_t> axes = header.shape;
  axes.erase(std::remove(axes.begin(), axes.end(), 1), axes.end());
  if (header.fortran_order && axes.size() > 1 && promised_values(header) > 0)
    return std::make_unique<ColumnMajorTensor>(file, header, axes);
  return std::make_unique<RowMajorTensor>(file, header);
}

std::unique_ptr<TensorReader> open_npy_tensor(InputFile& file, Warnings& warnings) {
  const NpyHeader header = read_npy_header(file);
  if (header.item_bytes > sizeof(double))
    throw Error(file.name() + ": header: the values are of type longdouble; convert the array to float64");
  return open_array_tensor(file, header, warnings);
}

}  // namespace minfilt::tb
