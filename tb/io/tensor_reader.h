#pragma once

#include <memory>
#include <string>
#include <vector>

#include "tb/io/input_file.h"
#include "tb/io/tensor.h"
#include "tb/io/warnings.h"

namespace minfilt::tb {

constexpr int64_t kMaxStreamedValues = int64_t{1} << 48;
constexpr double kFirstInexactInteger = 0x1p53;  ///< From here on, a double may stand for several integers.

/// A tensor's values in C order, a piece at a time. Every failure is an Error that names the file and the place.
///
///   const auto reader = open_tensor(file, warnings);
///   std::vector<double> image(28 * 28);
///   while (reader->position() < reader->count()) reader->read(image);
class TensorReader {
 public:
  virtual ~TensorReader() = default;

  const std::string& name() const { return name_; }
  const Dimensions& shape() const { return shape_; }
  ElementType type() const { return type_; }
  uint64_t count() const { return count_; }
  uint64_t position() const { return position_; }

  /// Fills `values` with the next ones. They are finite and exact.
  void read(std::vector<double>& values);

  void restart() { position_ = 0; }

  /// "a.npy: index [2, 0, 7]".
  std::string place(uint64_t index) const;

 protected:
  TensorReader(std::string name, Dimensions shape, ElementType type);
  void reshape(Dimensions shape);

 private:
  /// `first` is 0, or follows the values of the call before.
  virtual void fetch(uint64_t first, std::vector<double>& values) = 0;

  std::string name_;
  Dimensions shape_;
  ElementType type_;
  uint64_t count_ = 0;
  uint64_t position_ = 0;
};

/// Opens .npy, IDX or an image, and gives null for anything else. A gzip archive is unpacked first, also then.
/// The reader refers to both arguments.
std::unique_ptr<TensorReader> open_tensor(InputFile& file, Warnings& warnings);

/// Reads a tensor that is already in memory.
std::unique_ptr<TensorReader> open_held_tensor(const std::string& name, Tensor tensor);

}  // namespace minfilt::tb
