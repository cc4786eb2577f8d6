#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "tests/support/scratch.h"
#include "workbench/onnx/model.h"

namespace minfilt::test {

tb::Tensor read_tensor(const std::string& path);

/// Returns the message with which loading, preparing for the declared shapes, or a run on zeros fails.
std::string refusal_of(tb::InputFile& file, workbench::Purpose purpose);

/// Runs the model twice with exact convolutions. Returns "" if both runs match `expected`, and otherwise what differs.
std::string difference_from(const workbench::Model& model, const std::vector<tb::Tensor>& inputs,
                            const tb::Tensor& expected, double tolerance);

/// Does the same for a folder that is laid out as ONNX's test vectors are.
std::string difference_in_folder(const std::string& folder, double tolerance);

/// A fixture for tests whose models are written by ONNX's Python package.
class OnnxModels : public testing::Test {
 protected:
  /// Runs Python that may call these, and skips the test if the package is missing:
  ///
  ///   N(type, 'input names', 'output names', attribute=...)   a node
  ///   model(nodes, x=shape, opset=13, ..., name=array)        a model from x to y, with initialisers
  ///   save(name, model or nodes, ...)                         writes name.onnx
  ///   vector(name, nodes, x, y, ...)                          writes a folder for difference_in_folder()
  void build(const std::string& code);
  static bool is_built() { return !IsSkipped() && !HasFatalFailure(); }

  // These load name.onnx, with 1 for each open size of an input.
  workbench::Graph prepare(const std::string& name, workbench::Purpose purpose = workbench::Purpose::Run);
  std::string refusal(const std::string& name, workbench::Purpose purpose = workbench::Purpose::Run);

  Scratch folder_;
  tb::Warnings warnings_;
};

}  // namespace minfilt::test
