#include "tb/io/npy_tensor_writer.h"

#include <endian.h>
#include <fmt/format.h>

#include <cstring>

#include "models/numeric/error.h"
#include "tb/io/npy_header.h"

namespace minfilt::tb {

NpyTensorWriter::NpyTensorWriter(OutputFile& file, const Dimensions& shape, ElementType type)
    : file_(file), type_(type.is_integer() ? type : ElementType{'f', 8}) {
  try {
    expected_ = count_values(shape, INT64_MAX);
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}; it cannot be written as .npy", file.name(), error.what()));
  }
  file_.write(npy_header_bytes(type_.kind, type_.bytes, shape));
}

void NpyTensorWriter::write(const double* values, size_t count) {
  if (count > expected_ - written_) {
    throw Error(
        fmt::format("{}: there are more values than the {} of its shape; every batch's output must have the "
                    "same size",
                    file_.name(), expected_));
  }
  bytes_.resize(count * type_.bytes);
  for (size_t i = 0; i < count; ++i) {
    const double value = values[i];
    uint64_t pattern = 0;
    if (!type_.is_integer()) {
      std::memcpy(&pattern, &value, sizeof pattern);
    } else if (type_.holds(value)) {
      pattern = value < 0 ? static_cast<uint64_t>(static_cast<int64_t>(value)) : static_cast<uint64_t>(value);
    } else {
      throw Error(fmt::format("{}: output {} is {}, which {} cannot hold; give the model's output a wider type",
                              file_.name(), written_ + i, value, to_string(type_)));
    }
    pattern = htole64(pattern);
    std::memcpy(&bytes_[i * type_.bytes], &pattern, type_.bytes);
  }
  written_ += count;
  file_.write(bytes_);
}

}  // namespace minfilt::tb
