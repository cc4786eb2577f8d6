#include <fmt/format.h>

#include <algorithm>

#include "models/numeric/error.h"
#include "tb/io/float_bits.h"
#include "tb/io/lookahead.h"
#include "tb/io/npy_doubles.h"
#include "tb/io/npy_header.h"
#include "tb/io/stored_array.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {
namespace {

constexpr uint64_t kBytesAtOnce = 1 << 16;

/// A vector, one column of a matrix, or all of a matrix or of an image's channel. Axes of length 1 do not count.
class NpyReader : public ValueReader {
 public:
  NpyReader(InputFile& file, const ReadOptions& options, Warnings& warnings)
      : file_(file), header_(read_npy_header(file)) {
    if (promised_values(header_) == 0)
      throw Error(file.name() + ": header: the array is empty; it needs at least one value");
    check_array_size(file.name(), header_, file.size().value_or(0), warnings);
    std::vector<uint64_t> axes = header_.shape;
    axes.erase(std::remove(axes.begin(), axes.end(), 1), axes.end());
    if (options.as_matrix) {
      select_matrix(header_.shape.size() == 2 ? header_.shape : axes, options);
    } else {
      select_column(axes, options, warnings);
    }
  }

  bool next(Number& value) override {
    if (index_ == count_) return false;
    if (in_chunk_ >= chunk_.size()) read_chunk();
    const char* item = chunk_.data() + in_chunk_;
    skip(1);
    const NumberStatus status = decode(item, value);
    if (status != NumberStatus::Ok) throw Error(place() + ": " + explain(status, "the value"));
    return true;
  }

  Doubles ahead() override {
    if (in_chunk_ >= chunk_.size() || header_.item_bytes > sizeof(double)) return {};
    return lookahead_.from(index_, (chunk_.size() - in_chunk_ - 1) / stride_ + 1, [this](std::vector<double>& values) {
      npy_to_doubles(header_, &chunk_[in_chunk_], stride_, values);
    });
  }

  void skip(size_t count) override {
    in_chunk_ += count * stride_;
    index_ += count;
  }

  std::string place() const override {
    if (!shape_) return fmt::format("{}: index {}", file_.name(), index_ - 1);
    return fmt::format("{}: index [{}, {}]", file_.name(), (index_ - 1) / shape_->columns,
                       (index_ - 1) % shape_->columns);
  }

  FileFacts facts() const override {
    FileFacts facts;
    facts.length = count_;
    facts.shape = shape_;
    if (header_.kind == 'f') return facts;
    facts.format = {header_.kind == 'b' ? 1 : static_cast<int>(header_.item_bytes) * 8, 0, header_.kind == 'i'};
    facts.format_holds_all = true;
    return facts;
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
    is_by_columns_ = header_.fortran_order && axes[0] > 1;
    select(chosen_signal(file_.name(), options, axes[2], "channel"), axes[2]);
  }

  /// One entry of the last axis.
  void select(uint64_t entry, uint64_t entries) {
    first_ = header_.data_offset + entry * header_.item_bytes * (header_.fortran_order ? count_ : 1);
    stride_ = header_.item_bytes * (header_.fortran_order ? 1 : entries);
  }

  void read_chunk() {
    in_chunk_ = 0;
    if (is_by_columns_) return read_rows();
    const uint64_t items = std::clamp<uint64_t>(kBytesAtOnce / stride_, 1, count_ - index_);
    chunk_.resize((items - 1) * stride_ + header_.item_bytes);
    read_into(chunk_, index_);
  }

  /// The next rows of a matrix that is stored column by column.
  void read_rows() {
    constexpr uint64_t kBandBytes = 4 << 20;
    const auto [rows, columns] = *shape_;
    const uint64_t top = index_ / columns;
    const uint64_t height = std::clamp<uint64_t>(kBandBytes / (columns * stride_), 1, rows - top);
    chunk_.resize(height * columns * stride_);
    std::string piece(height * stride_, 0);
    for (uint64_t column = 0; column < columns; ++column) {
      read_into(piece, column * rows + top);
      for (uint64_t row = 0; row < height; ++row)
        piece.copy(&chunk_[(row * columns + column) * stride_], stride_, row * stride_);
    }
  }

  void read_into(std::string& bytes, uint64_t first_item) {
    read_promised(file_, first_ + first_item * stride_, bytes);
  }

  /// `count` bytes of an item, from its `lowest` byte up.
  uint64_t bits_of(const char* item, size_t lowest, size_t count) const {
    uint64_t bits = 0;
    for (size_t i = lowest + count; i > lowest; --i) {
      bits = bits << 8 | static_cast<unsigned char>(item[header_.big_endian ? header_.item_bytes - i : i - 1]);
    }
    return bits;
  }

  NumberStatus decode(const char* item, Number& value) const {
    if (header_.item_bytes > 8) return decode_long_double(item, value);
    const int bits = static_cast<int>(header_.item_bytes) * 8;
    const uint64_t pattern = bits_of(item, 0, header_.item_bytes);
    if (header_.kind == 'f') return assign_double(float_from_bits(pattern, bits), value);
    if (header_.kind == 'i') {
      const int unused_bits = (64 - bits) % 64;
      value.assign(static_cast<int64_t>(pattern << unused_bits) >> unused_bits);
    } else {
      value.assign(false, header_.kind == 'b' ? std::min<uint64_t>(pattern, 1) : pattern);
    }
    return NumberStatus::Ok;
  }

  /// NumPy's longdouble is the platform's. This reads x86's, whose leading mantissa bit is stored.
  NumberStatus decode_long_double(const char* item, Number& value) const {
    const uint64_t mantissa = bits_of(item, 0, 8);
    const uint64_t sign_and_exponent = bits_of(item, 8, 2);
    const int exponent = static_cast<int>(sign_and_exponent & 0x7FFF);
    // ARM's quadruple precision has its exponent where x86 has padding, and zeros below it for short values.
    const bool is_quadruple = mantissa == 0 && sign_and_exponent == 0 && header_.item_bytes == 16 &&
                              (bits_of(item, 14, 2) & 0x7F80) - 0x3F80 <= 0x80;
    if (is_quadruple || (exponent != 0) != (mantissa >> 63 != 0)) {
      throw Error(place() + ": this longdouble is not in x86's format; convert the array to float64");
    }
    if (exponent == 0x7FFF) return NumberStatus::NotFinite;
    value.assign(sign_and_exponent >> 15 != 0, mantissa, mantissa == 0 ? 0 : std::max(exponent, 1) - 16383 - 63);
    return std::abs(value.approximate()) < 1e100L ? NumberStatus::Ok : NumberStatus::TooLarge;
  }

  InputFile& file_;
  NpyHeader header_;
  std::optional<Shape> shape_;
  bool is_by_columns_ = false;
  uint64_t count_ = 0;
  uint64_t first_ = 0;
  uint64_t stride_ = 0;
  uint64_t index_ = 0;
  std::string chunk_;
  uint64_t in_chunk_ = 0;
  Lookahead lookahead_;
};

}  // namespace

std::unique_ptr<ValueReader> open_npy(InputFile& file, const ReadOptions& options, Warnings& warnings) {
  return std::make_unique<NpyReader>(file, options, warnings);
}

}  // namespace minfilt::tb
