#include "tb/io/array.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>
#include <string>

#include "models/numeric/error.h"
#include "tb/io/float_bits.h"

namespace minfilt::tb {
namespace {

constexpr double kInexact = std::numeric_limits<double>::quiet_NaN();

template <class Stored, class Convert>
void convert_all(const Items& items, double* values, const Convert& convert) {
  const auto loop = [&](size_t stride, bool is_swapped) {
    for (size_t i = 0; i < items.count; ++i) {
      std::array<char, sizeof(Stored)> bytes{};
      std::memcpy(bytes.data(), items.first + i * stride, bytes.size());
      if (is_swapped) std::reverse(bytes.begin(), bytes.end());
      values[i] = convert(bit_cast<Stored>(bytes));
    }
  };
  // Constant arguments let the compiler vectorise the usual case.
  const bool is_swapped = items.big_endian != kMachineIsBigEndian;
  if (items.stride == sizeof(Stored) && !is_swapped) return loop(sizeof(Stored), false);
  loop(items.stride, is_swapped);
}

template <class Stored>
void widen(const Items& items, double* values) {
  convert_all<Stored>(items, values, [](Stored stored) {
    const auto value = static_cast<double>(stored);
    const bool may_round = std::is_integral_v<Stored> && sizeof(Stored) == 8 && std::abs(value) >= kFirstInexactInteger;
    return may_round ? kInexact : value;
  });
}

/// Reads items that lie in the file in the order that is wanted, `step` items apart.
class RowMajorArray : public Array {
 public:
  RowMajorArray(InputFile& file, NpyHeader header, uint64_t step)
      : file_(file), header_(std::move(header)), stride_(step * header_.item_bytes) {}

  Items items(uint64_t first, uint64_t most) override {
    constexpr uint64_t kChunkBytes = 1 << 16;
    const uint64_t count = std::clamp<uint64_t>(kChunkBytes / stride_, 1, most);
    bytes_.resize((count - 1) * stride_ + header_.item_bytes);
    file_.read(header_.data_offset + first * stride_, bytes_.data(), bytes_.size());
    return {bytes_.data(), count, stride_, header_.type(), header_.big_endian};
  }

 private:
  InputFile& file_;
  NpyHeader header_;
  uint64_t stride_;
  std::string bytes_;
};

/// Transposes an array in Fortran's order. A row, which is one entry of the first axis, is spread over the whole file,
/// so a band of rows is gathered at a time.
class ColumnMajorArray : public Array {
 public:
  ColumnMajorArray(InputFile& file, const NpyHeader& header)
      : file_(file),
        header_(header),
        axes_(without_unit_axes(header.shape)),
        columns_(static_cast<uint64_t>(promised_values(header)) / axes_[0]) {
    if (columns_ > uint64_t{kMaxTensorValues})
      throw Error(file.name() +
                  ": header: the array is too large for Fortran's order; save numpy.ascontiguousarray of it");
  }

  Items items(uint64_t first, uint64_t most) override {
    const size_t item = header_.item_bytes;
    if (first < band_start_ || (first - band_start_) * item >= band_.size()) gather_band(first / columns_);
    const uint64_t at = first - band_start_;
    return {&band_[at * item], std::min(band_.size() / item - at, most), item, header_.type(), header_.big_endian};
  }

 private:
  void gather_band(uint64_t top) {
    constexpr uint64_t kBandBytes = 8 << 20;
    constexpr uint64_t kPageBytes = 4096;
    const size_t item = header_.item_bytes;
    const uint64_t height = std::clamp<uint64_t>(kBandBytes / (columns_ * item), 1, axes_[0] - top);
    band_start_ = top * columns_;
    band_.resize(height * columns_ * item);

    // Short columns are read several at once, since a system call costs more than the unwanted parts between them.
    const uint64_t column_bytes = axes_[0] * item;
    const uint64_t group = column_bytes < kPageBytes ? 16 * kPageBytes / column_bytes : 1;
    std::string piece;
    for (uint64_t column = 0; column < columns_; ++column) {
      if (column % group == 0) {
        piece.resize((std::min(group, columns_ - column) - 1) * column_bytes + height * item);
        file_.read(header_.data_offset + column * column_bytes + top * item, piece.data(), piece.size());
      }
      uint64_t in_row = 0;
      for (uint64_t axis = 1, rest = column; axis < axes_.size(); rest /= axes_[axis++])
        in_row = in_row * axes_[axis] + rest % axes_[axis];
      for (uint64_t row = 0; row < height; ++row)
        std::copy_n(&piece[column % group * column_bytes + row * item], item, &band_[(row * columns_ + in_row) * item]);
    }
  }

  InputFile& file_;
  NpyHeader header_;
  std::vector<uint64_t> axes_;
  uint64_t columns_;
  std::string band_;
  uint64_t band_start_ = 0;  ///< The number of the band's first item.
};

}  // namespace

void Items::to_doubles(double* values, size_t wanted) const {
  const Items from{first, wanted, stride, type, big_endian};
  if (type.kind == 'b') return convert_all<uint8_t>(from, values, [](uint8_t byte) { return byte == 0 ? 0 : 1; });
  if (type.kind == 'o' && type.bytes == 1) return convert_all<uint8_t>(from, values, [](int x) { return x - 0x80; });
  if (type.kind == 'o') return convert_all<uint16_t>(from, values, [](int x) { return x - 0x8000; });
  const bool is_signed = type.kind == 'i';
  const bool is_float = type.kind == 'f';
  switch (type.bytes) {
    case 1: return is_signed ? widen<int8_t>(from, values) : widen<uint8_t>(from, values);
    case 2:
      if (is_float) return convert_all<uint16_t>(from, values, [](uint16_t bits) { return float_from_bits(bits, 16); });
      return is_signed ? widen<int16_t>(from, values) : widen<uint16_t>(from, values);
    case 4:
      if (is_float) return widen<float>(from, values);
      return is_signed ? widen<int32_t>(from, values) : widen<uint32_t>(from, values);
    case 8:
      if (is_float) return widen<double>(from, values);
      return is_signed ? widen<int64_t>(from, values) : widen<uint64_t>(from, values);
    default: std::fill_n(values, wanted, kInexact);
  }
}

std::unique_ptr<Array> open_stored_array(InputFile& file, const NpyHeader& header) {
  if (header.fortran_order && without_unit_axes(header.shape).size() > 1 && promised_values(header) > 0)
    return std::make_unique<ColumnMajorArray>(file, header);
  return std::make_unique<RowMajorArray>(file, header, 1);
}

std::unique_ptr<Array> open_stored_slice(InputFile& file, NpyHeader header, uint64_t entry) {
  const uint64_t entries = header.shape.back();
  header.shape.pop_back();
  // In Fortran's order, the entries of the last axis are whole arrays, one behind the other.
  const auto items_apart = header.fortran_order ? static_cast<uint64_t>(promised_values(header)) : 1;
  header.data_offset += entry * items_apart * header.item_bytes;
  return header.fortran_order ? open_stored_array(file, header)
                              : std::make_unique<RowMajorArray>(file, header, entries);
}

long double promised_values(const NpyHeader& header) {
  long double values = 1;
  for (const uint64_t size : header.shape) values = size == 0 ? 0 : values * static_cast<long double>(size);
  return values;
}

void check_array_size(const InputFile& file, const NpyHeader& header, Warnings& warnings) {
  const uint64_t size = file.size().value_or(0);
  const uint64_t held = size - header.data_offset;
  const long double values = promised_values(header);
  const long double promised = values * static_cast<long double>(header.item_bytes);
  if (promised > static_cast<long double>(held)) {
    throw Error(
        fmt::format("{}: byte {}: the file is truncated: its header promises {:.20g} values, and it holds {}; "
                    "copy or save it again",
                    file.name(), size, values, held / header.item_bytes));
  }
  if (promised < static_cast<long double>(held)) {
    warnings.add(fmt::format("{}: {} bytes follow the array, and are not read", file.name(),
                             held - static_cast<uint64_t>(promised)));
  }
}

}  // namespace minfilt::tb
