#pragma once

#include <string>

#include "workbench/onnx/model.h"

namespace minfilt::workbench {

/// How a file's values fall into batches.
struct BatchCut {
  Dimensions shape;     ///< The shape of a batch, with no size left open.
  uint64_t images = 1;  ///< The number of images in the file.

  uint64_t images_in_a_batch() const { return shape.empty() || shape.front() == 0 ? 1 : shape.front(); }
};

/// Cuts a file for an input whose first axis is the batch. Throws Error if a file of this shape does not suit it.
BatchCut cut_into_batches(const std::string& file_name, const Dimensions& file, const ModelInput& input,
                          Warnings& warnings);

/// Returns the shape for an input that is read whole. Throws Error if a file of this shape does not suit it.
Dimensions shape_as_parameter(const std::string& file_name, const Dimensions& file, const ModelInput& input);

/// Compares axis by axis. An open size suits any.
bool suits_declared(const Dimensions& actual, const Dimensions& declared);

/// Names an input for a message, as in "'x' (1x3x28x28)".
std::string name_with_shape(const ModelInput& input);

}  // namespace minfilt::workbench
