#pragma once

#include <endian.h>

#include <cstdint>
#include <cstring>
#include <string>

#include "tb/io/output_file.h"
#include "tb/io/tensor.h"

namespace minfilt::tb {

/// Writes every .npy file, front to back, so a pipe will do if the shape is known. Floating types become float64, and
/// the others stay as they are. The writer refers to `file`, which still needs its commit().
class NpyTensorWriter {
 public:
  NpyTensorWriter(OutputFile& file, const Dimensions& shape, ElementType type);

  /// Appends values in C order. Throws Error at one that the type cannot hold, or that the shape has no room for.
  void write(const double* values, size_t count);

  /// Appends `count` items unchecked. `bits_of(i)` gives the bit pattern of each.
  template <class BitsOf>
  void write_bits(size_t count, const BitsOf& bits_of) {
    const size_t item = type_.bytes;
    // Each store has eight bytes, which is quicker than a variable size. The next one overwrites the excess.
    bytes_.resize(count * item + sizeof(uint64_t));
    char* const bytes = bytes_.data();
    for (size_t i = 0; i < count; ++i) {
      const uint64_t bits = htole64(bits_of(i));
      std::memcpy(bytes + i * item, &bits, sizeof bits);
    }
    written_ += count;
    file_.write({bytes, count * item});
  }

  uint64_t written() const { return written_; }

  /// Rewrites the header so that the first axis counts what was written, for a length that was not known ahead.
  void fit_first_axis();

 private:
  OutputFile& file_;
  Dimensions shape_;
  ElementType type_;
  uint64_t expected_ = 0;
  uint64_t written_ = 0;
  std::string bytes_;
};

}  // namespace minfilt::tb
