#pragma once

#include <string>

#include "tb/io/npy_header.h"
#include "tb/io/warnings.h"

// What .npy and IDX files share: a header, and then items of one size.
namespace minfilt::tb {

/// Not an integer, because a damaged shape can overflow any.
long double promised_values(const NpyHeader& header);

/// Throws Error if a content of `size` bytes, header included, is too short; warns if it is too long.
void check_array_size(const std::string& file_name, const NpyHeader& header, uint64_t size, Warnings& warnings);

/// Fills `bytes` from a part of the file that its size has promised.
void read_promised(InputFile& file, uint64_t offset, std::string& bytes);

}  // namespace minfilt::tb
