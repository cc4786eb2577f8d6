#include "tb/io/npy_tensor_writer.h"

#include <fmt/format.h>

#include "models/numeric/error.h"
#include "tb/io/float_bits.h"
#include "tb/io/npy_header.h"

namespace minfilt::tb {

NpyTensorWriter::NpyTensorWriter(OutputFile& file, const Dimensions& shape, ElementType type)
    : file_(file), shape_(shape), type_(type.is_integer() ? type : ElementType{'f', 8}) {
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
  write_bits(count, [&](size_t i) {
    const double value = values[i];
    if (!type_.is_integer()) return bit_cast<uint64_t>(value);
    if (!type_.holds(value)) {
      throw Error(fmt::format("{}: output {} is {}, which {} cannot hold; give the model's output a wider type",
                              file_.name(), written_ + i, value, to_string(type_)));
    }
    return value < 0 ? static_cast<uint64_t>(static_cast<int64_t>(value)) : static_cast<uint64_t>(value);
  });
}

void NpyTensorWriter::fit_first_axis() {
  shape_.front() = 1;
  const int64_t row = count_values(shape_, INT64_MAX);
  shape_.front() = row == 0 ? 0 : static_cast<int64_t>(written_) / row;
  file_.rewrite_front(npy_header_bytes(type_.kind, type_.bytes, shape_));
}

}  // namespace minfilt::tb
