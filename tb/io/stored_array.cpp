#include "tb/io/stored_array.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "tb/io/float_bits.h"
#include "tb/io/tensor.h"

namespace minfilt::tb {
namespace {

constexpr bool kMachineIsBigEndian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

struct Items {
  const char* first = nullptr;
  size_t stride = 0;
  bool are_reversed = false;
};

template <class Stored, class Convert>
void convert_all(const Items& items, std::vector<double>& values, const Convert& convert) {
  const auto loop = [&](size_t stride, bool are_reversed) {
    const char* item = items.first;
    for (double& value : values) {
      std::array<char, sizeof(Stored)> bytes{};
      std::memcpy(bytes.data(), item, bytes.size());
      if (are_reversed) std::reverse(bytes.begin(), bytes.end());
      Stored stored = 0;
      std::memcpy(&stored, bytes.data(), bytes.size());
      value = convert(stored);
      item += stride;
    }
  };
  // With constants, the compiler makes vector code of the usual case.
  if (items.stride == sizeof(Stored) && !items.are_reversed) return loop(sizeof(Stored), false);
  loop(items.stride, items.are_reversed);
}

template <class Stored>
void widen(const Items& items, std::vector<double>& values) {
  convert_all<Stored>(items, values, [](Stored stored) {
    const auto value = static_cast<double>(stored);
    const bool may_round = std::is_integral_v<Stored> && sizeof(Stored) == 8 && std::abs(value) >= 0x1p53;
    return may_round ? std::numeric_limits<double>::quiet_NaN() : value;
  });
}

}  // namespace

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

void items_to_doubles(const NpyHeader& header, const char* items, size_t stride, std::vector<double>& values) {
  const Items from{items, stride, header.big_endian != kMachineIsBigEndian};
  if (header.kind == 'b') return convert_all<uint8_t>(from, values, [](uint8_t byte) { return byte == 0 ? 0 : 1; });
  if (header.kind == 'o' && header.item_bytes == 1)
    return convert_all<uint8_t>(from, values, [](int x) { return x - 0x80; });
  if (header.kind == 'o') return convert_all<uint16_t>(from, values, [](int x) { return x - 0x8000; });
  const bool is_signed = header.kind == 'i';
  const bool is_float = header.kind == 'f';
  switch (header.item_bytes) {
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
    default: std::fill(values.begin(), values.end(), std::numeric_limits<double>::quiet_NaN());
  }
}

std::vector<uint64_t> long_axes(const NpyHeader& header) {
  std::vector<uint64_t> axes = header.shape;
  axes.erase(std::remove(axes.begin(), axes.end(), 1), axes.end());
  return axes;
}

ColumnMajorItems::ColumnMajorItems(InputFile& file, const NpyHeader& header)
    : file_(file),
      header_(header),
      axes_(long_axes(header)),
      columns_(static_cast<uint64_t>(promised_values(header)) / axes_[0]) {
  if (columns_ > uint64_t{kMaxTensorValues})
    throw Error(file.name() +
                ": header: the array is too large for Fortran's order; save numpy.ascontiguousarray of it");
}

std::string_view ColumnMajorItems::from(uint64_t first) {
  constexpr uint64_t kBandBytes = 8 << 20;
  constexpr uint64_t kPageBytes = 4096;
  const size_t item = header_.item_bytes;
  if (first >= band_start_ && (first - band_start_) * item < band_.size())
    return std::string_view(band_).substr((first - band_start_) * item);
  const uint64_t top = first / columns_;
  const uint64_t height = std::clamp<uint64_t>(kBandBytes / (columns_ * item), 1, axes_[0] - top);
  band_start_ = top * columns_;
  band_.resize(height * columns_ * item);

  // Short columns are read several at once, with the parts between that are not wanted.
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
  return from(first);
}

}  // namespace minfilt::tb
