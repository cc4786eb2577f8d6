#pragma once

#include <memory>
#include <vector>

#include "tb/io/array.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {

constexpr uint64_t kMaxImageWidth = 1 << 24;
constexpr uint64_t kMaxHeldImageBytes = 1 << 28;  ///< The limit for an image that cannot be decoded row by row.

/// Decodes an image's rows to the integers that the file stores, with no gamma and no scaling to another depth.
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

/// Views one channel as an array of rows and columns. It holds one row, so it can be read only once, in order.
std::unique_ptr<Array> stream_channel(std::unique_ptr<Image> image, size_t channel);

/// Views the first `channels` as one array, which refers to `image`. The first read decodes all of it.
std::unique_ptr<Array> hold_channels(Image& image, size_t channels, bool channels_last);

// open_image() chooses from these decoders.
std::unique_ptr<Image> open_png(InputFile& file);
std::unique_ptr<Image> open_jpeg(InputFile& file);
std::unique_ptr<Image> open_bmp(InputFile& file);
std::unique_ptr<Image> open_netpbm(InputFile& file);

}  // namespace minfilt::tb
