#pragma once

#include <memory>
#include <vector>

#include "tb/io/tensor_reader.h"

namespace minfilt::tb {

class PngRows;

/// An image's stored integers, at first as channels x rows x columns. A palette gives three channels, or one if all
/// its colours are grey. The pixels are decoded at the first read, and then held.
class PngTensor : public TensorReader {
 public:
  PngTensor(const std::string& name, std::unique_ptr<PngRows> rows);
  ~PngTensor() override;

  /// In the file, with any alpha channel.
  int64_t channels() const { return channels_; }
  bool has_alpha() const { return channels_ % 2 == 0; }
  int64_t rows() const;
  int64_t columns() const;

  /// Keeps only the first channels, and may make them the last axis. Call it before reading.
  void arrange(int64_t kept_channels, bool channels_last);

 private:
  void fetch(uint64_t first, std::vector<double>& values) override;
  void decode();

  std::unique_ptr<PngRows> rows_;
  int64_t channels_;
  int64_t kept_channels_;
  bool channels_last_ = false;
  std::vector<uint16_t> samples_;  ///< Pixel by pixel.
};

/// The reader refers to `file`.
std::unique_ptr<PngTensor> open_png_tensor(InputFile& file);

}  // namespace minfilt::tb
