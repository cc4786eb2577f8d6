#pragma once

#include "tb/io/tensor_reader.h"
#include "workbench/onnx/model.h"

namespace minfilt::workbench {

/// Arranges the image as the input declares it, and returns its shape in the input's rank. Throws Error if it has the
/// wrong size or the wrong colours.
Dimensions lay_out_image(TensorReader& image, const ModelInput& input, Warnings& warnings);

}  // namespace minfilt::workbench
