#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tb/io/stored_array.h"

namespace minfilt::tb {
namespace {

/// A vector, one column of a matrix, or all of a matrix or of an image's channel. Axes of length 1 do not count.
class ArrayReader : public BlockReader {
 public:
  ArrayReader(InputFile& file, NpyHeader header, const ReadOptions& options, Warnings& warnings)
      : file_(file), header_(std::move(header)) {
    if (promised_values(header_) == 0)
      throw Error(file.name() + ": header: the array is empty; it needs at least one value");
    check_array_size(file, header_, warnings);
    if (options.as_matrix) {
      select_matrix(header_.shape.size() == 2 ? header_.shape : long_axes(header_), options);
    } else if (options.raw_type) {
      count_ = header_.shape[0];
      select(chosen_signal(file.name(), options, header_.shape[1], "channel"), header_.shape[1]);
    } else {
      select_column(long_axes(header_), options, warnings);
    }
  }

  std::string place() const override {
    if (!shape_) return fmt::format("{}: index {}", file_.name(), given() - 1);
    return fmt::format("{}: index [{}, {}]", file_.name(), (given() - 1) / shape_->columns,
                       (given() - 1) % shape_->columns);
  }

  FileFacts facts() const override {
    const int bits = header_.kind == 'b' ? 1 : static_cast<int>(header_.item_bytes) * 8;
    const Format integers{bits, 0, header_.kind == 'i' || header_.kind == 'o'};
    return {header_.kind == 'f' ? std::nullopt : std::optional(integers), true, {}, count_, "", shape_};
  }

 private:
  void select_column(std::vector<uint64_t> axes, const ReadOptions& options, Warnings& warnings) {
    if (axes.size() > 2) {
      throw Error(
          fmt::format("{}: header: the array has {} dimensions; save one signal or a column for each, or give --taps "
                      "RxC for an image",
                      file_.name(), axes.size()));
    }
    axes.resize(2, 1);
    count_ = axes[0];
    select(chosen_signal(file_.name(), options, axes[1], "column"), axes[1]);
    if (axes[1] > axes[0]) {
      warnings.add(fmt::format("{}: a column of {} values is read; if each row of {} is a signal, save the transpose",
                               file_.name(), axes[0], axes[1]));
    }
  }

  void select_matrix(std::vector<uint64_t> axes, const ReadOptions& options) {
    constexpr uint64_t kMostChannels = 4;
    if (axes.size() > 3 || (axes.size() == 3 && axes[2] > kMostChannels)) {
      throw Error(fmt::format(
          "{}: header: the array has {} dimensions; save one matrix, or rows, columns and up to {} channels",
          file_.name(), axes.size(), kMostChannels));
    }
    if (axes.size() < 2) axes.insert(axes.begin(), 1);
    axes.resize(3, 1);
    shape_ = {axes[0], axes[1]};
    count_ = axes[0] * axes[1];
    select(chosen_signal(file_.name(), options, axes[2], "channel"), axes[2]);
    header_.shape = {axes[0], axes[1]};
    if (header_.fortran_order && axes[0] > 1 && axes[1] > 1) by_columns_.emplace(file_, header_);
  }

  /// One entry of the last axis.
  void select(uint64_t entry, uint64_t entries) {
    header_.data_offset += entry * header_.item_bytes * (header_.fortran_order ? count_ : 1);
    stride_ = header_.item_bytes * (header_.fortran_order ? 1 : entries);
  }

  std::string_view read_chunk() {
    constexpr uint64_t kChunkBytes = 1 << 16;
    if (by_columns_) return by_columns_->from(given());
    bytes_.resize((std::clamp<uint64_t>(kChunkBytes / stride_, 1, count_ - given()) - 1) * stride_ +
                  header_.item_bytes);
    file_.read(header_.data_offset + given() * stride_, bytes_.data(), bytes_.size());
    return bytes_;
  }

  Doubles read_block() override {
    constexpr uint64_t kValuesInCache = 1024;
    if (given() == count_) return {};
    chunk_.remove_prefix(std::min<uint64_t>(values_.size() * stride_, chunk_.size()));
    if (chunk_.empty()) chunk_ = read_chunk();
    values_.resize(std::min((chunk_.size() + stride_ - 1) / stride_, kValuesInCache));
    items_to_doubles(header_, &chunk_[0], stride_, values_);
    return {values_.data(), values_.size()};
  }

  /// Gathers `count` bytes of an item, from its `lowest` byte up.
  uint64_t bits_of(const char* item, size_t lowest, size_t count) const {
    uint64_t bits = 0;
    for (size_t i = lowest + count; i > lowest; --i) {
      bits = bits << 8 | static_cast<unsigned char>(item[header_.big_endian ? header_.item_bytes - i : i - 1]);
    }
    return bits;
  }

  NumberStatus decode(size_t in_block, Number& value) const override {
    const size_t bytes = header_.item_bytes;
    if (!std::isnan(values_[in_block]) || (header_.kind == 'f' && bytes <= 8))
      return assign_double(values_[in_block], value);
    const char* item = &chunk_[in_block * stride_];
    const uint64_t low = bits_of(item, 0, std::min<size_t>(bytes, 8));
    if (header_.kind != 'f') {
      const size_t unused_bits = (64 - 8 * bytes) % 64;
      header_.kind == 'i' ? value.assign(static_cast<int64_t>(low << unused_bits) >> unused_bits)
                          : value.assign(false, low);
      return NumberStatus::Ok;
    }
    // NumPy's longdouble is the platform's. This reads x86's, whose leading mantissa bit is stored.
    const uint64_t sign_and_exponent = bits_of(item, 8, 2);
    const int exponent = static_cast<int>(sign_and_exponent & 0x7FFF);
    // ARM's quadruple precision has its exponent where x86 has padding, and zeros below it for short values.
    const bool is_quadruple =
        low == 0 && sign_and_exponent == 0 && bytes == 16 && (bits_of(item, 14, 2) & 0x7F80) - 0x3F80 <= 0x80;
    if (is_quadruple || (exponent != 0) != (low >> 63 != 0))
      throw Error(place() + ": this longdouble is not in x86's format; convert the array to float64");
    if (exponent == 0x7FFF) return NumberStatus::NotFinite;
    value.assign(sign_and_exponent >> 15 != 0, low, low == 0 ? 0 : std::max(exponent, 1) - 16383 - 63);
    return std::abs(value.approximate()) < 1e100L ? NumberStatus::Ok : NumberStatus::TooLarge;
  }

  InputFile& file_;
  NpyHeader header_;  ///< Its offset is that of the chosen signal.
  std::optional<Shape> shape_;
  std::optional<ColumnMajorItems> by_columns_;
  uint64_t count_ = 0;
  uint64_t stride_ = 0;  ///< The bytes from one item to the next.
  std::string bytes_;
  std::string_view chunk_;  ///< It starts at the current block.
  std::vector<double> values_;
};

}  // namespace

std::unique_ptr<ValueReader> open_array(InputFile& file, const NpyHeader& header, const ReadOptions& options,
                                        Warnings& warnings) {
  return std::make_unique<ArrayReader>(file, header, options, warnings);
}

}  // namespace minfilt::tb
