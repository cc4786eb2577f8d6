#pragma once

#include <string>
#include <vector>

#include "tb/io/value_reader.h"

// What .npy, IDX and raw files share: items of one size, behind any header.
namespace minfilt::tb {

/// The number of values. It is no integer, because a damaged shape can overflow any.
long double promised_values(const NpyHeader& header);

/// Throws Error if the file, whose size is known, is too short for its header; warns if it is too long.
void check_array_size(const InputFile& file, const NpyHeader& header, Warnings& warnings);

/// Fills `values` from items that lie `stride` bytes apart. An item that a double may not hold gives NaN.
void items_to_doubles(const NpyHeader& header, const char* items, size_t stride, std::vector<double>& values);

/// The sizes above 1.
std::vector<uint64_t> long_axes(const NpyHeader& header);

/// Gives the items of an array in Fortran's order as if it were in C's. Each row, an entry of the first axis, is spread
/// over all of the file, so a band of rows is gathered at a time.
class ColumnMajorItems {
 public:
  /// The array starts at the header's offset and has the header's shape, with at least two sizes above 1.
  ColumnMajorItems(InputFile& file, const NpyHeader& header);

  /// The bytes of some items, from number `first` on.
  std::string_view from(uint64_t first);

 private:
  InputFile& file_;
  NpyHeader header_;
  std::vector<uint64_t> axes_;
  uint64_t columns_;
  std::string band_;
  uint64_t band_start_ = 0;  ///< The number of the band's first item.
};

/// Reads one signal or matrix of the array, exactly. The file's size must be known.
std::unique_ptr<ValueReader> open_array(InputFile& file, const NpyHeader& header, const ReadOptions& options,
                                        Warnings& warnings);

}  // namespace minfilt::tb
