#pragma once

#include <memory>
#include <vector>

#include "tb/io/value_reader.h"

namespace minfilt::tb {

constexpr uint64_t kMaxImageWidth = 1 << 24;
constexpr uint64_t kMaxHeldImageBytes = 1 << 28;  ///< The limit for an image that cannot be decoded row by row.

/// An image file's rows, as the integers that it stores: no gamma, and no scaling to another depth.
class Image {
 public:
  virtual ~Image() = default;

  /// Fills `samples`, which has room for one row, pixel by pixel. Rows must be read in order.
  virtual void read_row(uint64_t row, std::vector<uint16_t>& samples) = 0;

  Shape shape;
  int bits = 8;                   ///< The width of a sample, or of a palette's colour.
  size_t channels = 1;            ///< Alpha counts as one, and a palette's colours have three.
  bool has_grey_palette = false;  ///< Its three channels are then equal.

 protected:
  /// Throws Error if the shape is empty or passes a limit.
  void check_size(const InputFile& file, bool is_held) const;
};

/// Reads the header of a file for which is_image() holds. The image refers to `file`.
std::unique_ptr<Image> open_image(InputFile& file);

// The decoders that open_image() chooses from.
std::unique_ptr<Image> open_png(InputFile& file);
std::unique_ptr<Image> open_jpeg(InputFile& file);
std::unique_ptr<Image> open_bmp(InputFile& file);
std::unique_ptr<Image> open_netpbm(InputFile& file);

}  // namespace minfilt::tb
