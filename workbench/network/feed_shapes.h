#pragma once

#include <string>

#include "workbench/onnx/model.h"

namespace minfilt::workbench {

/// How a file's values fall into batches.
struct BatchCut {
  Dimensions shape;     ///< Of a batch, with no size left open.
  uint64_t images = 1;  ///< In the file.

  uint64_t images_in_a_batch() const { return shape.empty() || shape.front() == 0 ? 1 : shape.front(); }
};

/// For an input whose first axis is the batch. Throws Error if a file of this shape does not suit it.
BatchCut cut_into_batches(const std::string& file_name, const Dimensions& file, const ModelInput& input,
                          Warnings& warnings);

/// For an input that is read whole. Throws Error likewise.
Dimensions shape_as_parameter(const std::string& file_name, const Dimensions& file, const ModelInput& input);

/// Axis by axis; an open size suits any.
bool suits_declared(const Dimensions& actual, const Dimensions& declared);

Dimensions without_unit_axes(Dimensions shape);

/// "'x' (1x3x28x28)".
std::string name_with_shape(const ModelInput& input);

}  // namespace minfilt::workbench
