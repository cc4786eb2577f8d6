#pragma once

#include <string>

#include "tb/io/output_file.h"
#include "tb/io/tensor.h"

namespace minfilt::tb {

/// Writes a tensor of known shape as .npy, front to back, so a pipe will do. Floating types become float64; integer
/// and bool types stay as they are. It refers to `file`, which still needs its commit().
class NpyTensorWriter {
 public:
  NpyTensorWriter(OutputFile& file, const Dimensions& shape, ElementType type);

  /// The next values in C order. Throws Error at one that the type cannot hold, or that the shape has no room for.
  void write(const double* values, size_t count);

 private:
  OutputFile& file_;
  ElementType type_;
  uint64_t expected_ = 0;
  uint64_t written_ = 0;
  std::string bytes_;
};

}  // namespace minfilt::tb
