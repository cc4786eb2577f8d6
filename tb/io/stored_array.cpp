#include "tb/io/stored_array.h"

#include <fmt/format.h>

#include "models/numeric/error.h"

namespace minfilt::tb {

long double promised_values(const NpyHeader& header) {
  long double values = 1;
  for (const uint64_t size : header.shape) values = size == 0 ? 0 : values * static_cast<long double>(size);
  return values;
}

void check_array_size(const std::string& file_name, const NpyHeader& header, uint64_t size, Warnings& warnings) {
  const uint64_t held = size - header.data_offset;
  const long double values = promised_values(header);
  const long double promised = values * static_cast<long double>(header.item_bytes);
  if (promised > static_cast<long double>(held)) {
    throw Error(
        fmt::format("{}: byte {}: the file is truncated: its header promises {:.20g} values, and it holds {}; "
                    "copy or save it again",
                    file_name, size, values, held / header.item_bytes));
  }
  if (promised < static_cast<long double>(held)) {
    warnings.add(fmt::format("{}: {} bytes follow the array, and are not read", file_name,
                             held - static_cast<uint64_t>(promised)));
  }
}

void read_promised(InputFile& file, uint64_t offset, std::string& bytes) {
  if (file.read(offset, bytes.data(), bytes.size()) == bytes.size()) return;
  throw Error(file.name() + ": the file shrank while it was being read; run again");
}

}  // namespace minfilt::tb
