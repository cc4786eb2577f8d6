#pragma once

#include <memory>

#include "tb/io/tensor_reader.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

/// Opens what open_tensor() does, and ONNX's .pb. Returns null for text, and throws Error for any other kind of file.
std::unique_ptr<TensorReader> open_feed_file(InputFile& file, Warnings& warnings);

[[noreturn]] void refuse_feed_file(const InputFile& file, const std::string& cause);

}  // namespace minfilt::workbench
