#pragma once

#include <gtest/gtest.h>

#include <filesystem>

#include "tests/support/scratch.h"

namespace minfilt::test {

inline const std::string kFashion = "/usr/share/datasets/fashion-mnist/t10k-";
inline const std::string kLenet = "minfilt net \"$SOURCE\"/examples/lenet5-fashion.onnx ";
inline const std::string kLenetOnImages =
    kLenet + "--input " + kFashion + "images-idx3-ubyte.gz --labels " + kFashion + "labels-idx1-ubyte.gz ";

/// Python that defines save(name, nodes, input shape, constants...), for a graph from x to y.
inline const std::string kModelMaker = R"(
import onnx
from onnx import helper, numpy_helper
node = helper.make_node
random = np.random.default_rng(1)
def save(name, nodes, shape, kind=1, out_kind=1, outputs="y", **constants):
    graph = helper.make_graph(nodes, "g", [helper.make_tensor_value_info("x", kind, shape)],
                              [helper.make_tensor_value_info(each, out_kind, None) for each in outputs.split()],
                              [numpy_helper.from_array(value, key) for key, value in constants.items()])
    onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)]), name)
def real(*shape):
    return random.normal(size=shape).astype(np.float32)
def convolve(x, w):
    return np.einsum("ncyxij,kcij->nkyx", np.lib.stride_tricks.sliding_window_view(x, w.shape[2:], (2, 3)), w)
)";

class Net : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(kFashion + "images-idx3-ubyte.gz")) GTEST_SKIP() << "dataset-fashion-mnist is missing";
    if (!std::filesystem::exists("/usr/share/libonnx-testdata")) GTEST_SKIP() << "libonnx-testdata is missing";
    if (!has_numpy()) GTEST_SKIP() << "NumPy is missing";
  }

  std::string python(const std::string& code) const {
    const Finished run = folder_.python(kModelMaker + code);
    return run.out + run.err;
  }

  /// A 3x3 convolution, ReLU and a 1x1 convolution, with twenty images.
  void make_two_layers() const {
    ASSERT_EQ(python(R"(
save("m.onnx", [node("Conv", ["x", "w", "b"], ["a"], "first.3x3"), node("Relu", ["a"], ["r"]),
                node("Conv", ["r", "v"], ["y"], "=<b>&")], ["N", 3, 7, 8], w=real(4, 3, 3, 3) / 8, b=real(4), v=real(2, 4, 1, 1) * 3)
np.save("x.npy", real(20, 3, 7, 8))
)"),
              "");
  }

  Scratch folder_;
};

}  // namespace minfilt::test
