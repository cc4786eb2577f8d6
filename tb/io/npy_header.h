#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tb/io/input_file.h"
#include "tb/io/tensor.h"

namespace minfilt::tb {

/// Says how an array is stored, in the terms of a .npy header. IDX files and raw samples are described by it too.
struct NpyHeader {
  char kind = 'f';  ///< The kind is NumPy's 'i', 'u', 'f' or 'b', or 'o' for raw samples in offset binary.
  size_t item_bytes = 8;
  bool big_endian = false;
  bool fortran_order = false;
  std::vector<uint64_t> shape;
  uint64_t data_offset = 0;

  ElementType type() const { return {kind, static_cast<int>(item_bytes)}; }
};

/// Reads versions 1 to 3 of the format. Throws Error unless the file is an array of real numbers.
NpyHeader read_npy_header(InputFile& file);

/// Reads the header of an IDX file, which is MNIST's format. Returns nothing for any other file.
std::optional<NpyHeader> read_idx_header(InputFile& file);

/// Makes the header of a little-endian array. Its length is the same for any shape, so it can be rewritten at the end.
std::string npy_header_bytes(char kind, size_t item_bytes, const std::vector<int64_t>& shape);

}  // namespace minfilt::tb
