#pragma once

#include <memory>

#include "tb/io/tensor_reader.h"
#include "workbench/onnx/model.h"

namespace minfilt::workbench {

/// Opens what open_tensor() does, and ONNX's .pb. Returns null for text, and throws Error for any other kind of file.
std::unique_ptr<TensorReader> open_feed_file(InputFile& file, Warnings& warnings);

[[noreturn]] void refuse_feed_file(const InputFile& file, const std::string& cause);

/// Arranges the image as the input declares it, and returns its shape in the input's rank. Throws Error if it has the
/// wrong size or the wrong colours.
Dimensions lay_out_image(TensorReader& image, const ModelInput& input, Warnings& warnings);

}  // namespace minfilt::workbench
