#pragma once

#include <memory>

#include "tb/io/tensor_reader.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

/// As open_tensor(), but it also reads ONNX's .pb. Null for text; any other kind of file is an Error.
std::unique_ptr<TensorReader> open_feed_file(InputFile& file, Warnings& warnings);

[[noreturn]] void refuse_feed_file(const InputFile& file, const std::string& cause);

}  // namespace minfilt::workbench
