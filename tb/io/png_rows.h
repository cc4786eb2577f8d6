#pragma once

#include <string>
#include <vector>

#include "tb/io/png_guard.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {

/// Decodes a PNG row by row, into the integers that the file stores: no gamma, and no scaling to another depth.
class PngRows {
 public:
  /// Reads the header. It refers to `file`.
  explicit PngRows(InputFile& file);

  const Shape& shape() const { return shape_; }

  /// Of a sample, or of a palette's colour.
  int bits() const { return bits_; }

  /// With any alpha channel. A palette's colours have three.
  size_t channels() const { return has_palette() ? 3 : samples_in_pixel_; }
  bool has_palette() const { return palette_ != nullptr; }
  bool has_grey_palette() const;

  /// What the pixels take before compression, at least.
  long double packed_bytes() const { return packed_bytes_; }

  /// Rows must be read in order.
  void read_row(uint64_t row);

  /// Of the latest row.
  int sample(uint64_t column, size_t channel) const {
    if (has_palette()) return from_palette(column, channel);
    const png_byte* first = row_ + (column * samples_in_pixel_ + channel) * (bits_ == 16 ? 2 : 1);
    return bits_ == 16 ? first[0] << 8 | first[1] : first[0];
  }

  std::string place(uint64_t row, uint64_t column) const;

 private:
  struct Structs {
    png_structp png = nullptr;
    png_infop info = nullptr;

    explicit Structs(PngGuard& guard);
    Structs(const Structs&) = delete;
    Structs& operator=(const Structs&) = delete;
    ~Structs() { png_destroy_read_struct(&png, &info, nullptr); }
  };

  static void read_bytes(png_structp png, png_bytep bytes, size_t count);
  template <class Action>
  void guarded(const Action& action);
  [[noreturn]] void refuse_size(const std::string& limit) const;
  int from_palette(uint64_t column, size_t channel) const;

  InputFile& file_;
  PngGuard guard_;
  Structs structs_;
  png_structp png_ = structs_.png;
  png_infop info_ = structs_.info;
  uint64_t offset_ = 0;
  Shape shape_;
  int bits_ = 8;
  int passes_ = 1;
  size_t samples_in_pixel_ = 1;
  long double packed_bytes_ = 0;
  png_colorp palette_ = nullptr;
  int palette_size_ = 0;
  size_t row_bytes_ = 0;
  std::vector<png_byte> bytes_;
  const png_byte* row_ = nullptr;
  uint64_t row_number_ = 0;
};

}  // namespace minfilt::tb
