#pragma once

#include <memory>
#include <vector>

#include "tb/io/image.h"
#include "tb/io/tensor_reader.h"

namespace minfilt::tb {

/// An image's stored integers, at first as channels x rows x columns. A palette gives three channels, or one if all
/// its colours are grey. The pixels are decoded at the first read, and then held.
class ImageTensor : public TensorReader {
 public:
  ImageTensor(const std::string& name, std::unique_ptr<Image> image);

  /// The number in the file, with any alpha channel.
  int64_t channels() const { return channels_; }
  bool has_alpha() const { return channels_ % 2 == 0; }
  int64_t rows() const { return static_cast<int64_t>(image_->shape.rows); }
  int64_t columns() const { return static_cast<int64_t>(image_->shape.columns); }

  /// Keeps only the first channels, and may make them the last axis. Call it before reading.
  void arrange(int64_t kept_channels, bool channels_last);

 private:
  void fetch(uint64_t first, std::vector<double>& values) override;
  void decode();

  std::unique_ptr<Image> image_;
  int64_t channels_;
  int64_t kept_channels_;
  bool channels_last_ = false;
  std::vector<uint16_t> samples_;  ///< Pixel by pixel.
};

}  // namespace minfilt::tb
