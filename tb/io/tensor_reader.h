#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "tb/io/array.h"
#include "tb/io/image.h"

namespace minfilt::tb {

/// Reads a whole array in C order, a piece at a time. Every failure is an Error that names the file and the place.
///
///   const auto reader = open_tensor(file, warnings);
///   std::vector<double> image(28 * 28);
///   while (reader->position() < reader->count()) reader->read(image);
class TensorReader {
 public:
  TensorReader(InputFile& file, const NpyHeader& header);
  TensorReader(std::string name, Tensor tensor);

  /// An image starts as channels x rows x columns. A palette gives three channels, or one if all its colours are grey.
  TensorReader(std::string name, std::unique_ptr<Image> image);

  const std::string& name() const { return name_; }
  const Dimensions& shape() const { return shape_; }
  ElementType type() const { return type_; }
  uint64_t count() const { return count_; }
  uint64_t position() const { return position_; }
  bool is_image() const { return image_ != nullptr; }

  /// Keeps only an image's first channels, and may make them the last axis. Call it before reading.
  void arrange_image(int64_t channels, bool channels_last);

  /// Fills `values` with the next ones. They are finite and exact.
  void read(std::vector<double>& values);

  void restart() { position_ = 0; }

  /// Names a value for a message, as in "a.npy: index [2, 0, 7]".
  std::string place(uint64_t index) const;

 private:
  void set_shape(Dimensions shape);

  std::string name_;
  Dimensions shape_;
  ElementType type_;
  std::unique_ptr<Image> image_;
  std::unique_ptr<Array> array_;
  uint64_t count_ = 0;
  uint64_t position_ = 0;
};

/// Opens .npy, IDX or an image, and returns null for anything else. Either way, a gzip archive is unpacked first.
/// The reader refers to `file`.
std::unique_ptr<TensorReader> open_tensor(InputFile& file, Warnings& warnings);

}  // namespace minfilt::tb
