#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "tb/io/input_file.h"
#include "tb/io/npy_header.h"
#include "tb/io/tensor.h"
#include "tb/io/warnings.h"

// Every array file is read through Array: .npy, IDX, raw samples and images. TensorReader is the view of a whole
// array, and signal_view.cpp holds the view of one signal or matrix in it.
namespace minfilt::tb {

constexpr bool kMachineIsBigEndian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

/// Consecutive items of an array, in the type that they are stored in.
struct Items {
  const char* first = nullptr;
  size_t count = 0;
  size_t stride = 0;  ///< The bytes from one item to the next.
  ElementType type = {};
  bool big_endian = kMachineIsBigEndian;

  /// Converts the first `wanted` items. An item that a double may not hold exactly becomes NaN.
  void to_doubles(double* values, size_t wanted) const;
};

/// Gives an array's items in C order, a piece at a time, so that no file needs to fit in memory.
class Array {
 public:
  virtual ~Array() = default;

  /// Returns 1 to `most` items from number `first` on, which must all exist. They stay valid until the next call.
  virtual Items items(uint64_t first, uint64_t most) = 0;
};

/// Opens the items behind a header. The array refers to `file`, whose size must be known.
std::unique_ptr<Array> open_stored_array(InputFile& file, const NpyHeader& header);

/// Opens one entry of the last axis in the same way, as NumPy's array[..., entry] does.
std::unique_ptr<Array> open_stored_slice(InputFile& file, NpyHeader header, uint64_t entry);

/// Counts the values in floating point, because a damaged shape can overflow any integer.
long double promised_values(const NpyHeader& header);

/// Throws Error if the file is too short for its header, and warns if it is too long.
void check_array_size(const InputFile& file, const NpyHeader& header, Warnings& warnings);

}  // namespace minfilt::tb
