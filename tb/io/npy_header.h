#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tb/io/input_file.h"

namespace minfilt::tb {

/// The front of a NumPy .npy file, format versions 1 to 3.
struct NpyHeader {
  char kind = 'f';  ///< 'i', 'u', 'f' or 'b', as in NumPy; raw samples may be 'o', for offset binary.
  size_t item_bytes = 8;
  bool big_endian = false;
  bool fortran_order = false;
  std::vector<uint64_t> shape;
  uint64_t data_offset = 0;
};

/// Throws Error unless the file is an array of real numbers.
NpyHeader read_npy_header(InputFile& file);

/// The same facts of an IDX file; nothing for any other file.
std::optional<NpyHeader> read_idx_header(InputFile& file);

/// The header of a little-endian array. Its length is the same for any shape, so it can be rewritten at the end.
std::string npy_header_bytes(char kind, size_t item_bytes, const std::vector<int64_t>& shape);

}  // namespace minfilt::tb
