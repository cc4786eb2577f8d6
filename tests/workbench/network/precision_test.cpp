#include <gmock/gmock.h>

#include <cmath>

#include "tests/workbench/network/net_fixture.h"

// These tests cover networks at few bits: finer binary points, a model's own integers, and how the result is judged.
namespace minfilt::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

using Precision = Net;

/// Python that writes a QDQ convolution with odd zero points, its images, and its outputs as NumPy computes them.
const std::string kQuantized = R"(
f4, i1 = np.float32, np.int8
w, b = random.integers(-128, 128, (3, 2, 3, 3)).astype(i1), random.integers(-9999, 9999, 3).astype(np.int32)
sx, sw, sy = f4(1 / 64), f4([3 / 256, 1 / 1024, 5 / 512]), f4(1 / 16)
save("q.onnx", [node("QuantizeLinear", ["x", "sx", "zx"], ["xq"]), node("DequantizeLinear", ["xq", "sx", "zx"], ["xd"]),
                node("DequantizeLinear", ["w", "sw"], ["wd"], axis=0), node("DequantizeLinear", ["b", "sb"], ["bd"], axis=0),
                node("Conv", ["xd", "wd", "bd"], ["c"], pads=[1, 1, 1, 1]),
                node("QuantizeLinear", ["c", "sy", "zy"], ["yq"]), node("DequantizeLinear", ["yq", "sy", "zy"], ["y"])],
     [1, 2, 7, 6], w=w, b=b, sx=np.array(sx), sw=sw, sb=sx * sw, sy=np.array(sy), zx=np.array(-37, i1), zy=np.array(11, i1))
x = real(4, 2, 7, 6)
np.save("x.npy", x)
centred = np.clip(np.rint(x / sx) - 37, -128, 127).astype(int) + 37
sums = convolve(np.pad(centred, [(0, 0), (0, 0), (1, 1), (1, 1)]), w.astype(int)) + b[:, None, None]
np.save("right.npy", (np.clip(np.rint(sums * (sx * sw / sy).astype(float)[:, None, None]) + 11, -128, 127) - 11) * sy)
)";

const std::string kCompare = "print(np.array_equal(np.load('y.npy'), np.load('right.npy')))";

TEST_F(Precision, AModelsOwnIntegersGiveItsOutputsOnEveryEngine) {
  ASSERT_EQ(python(kQuantized), "");
  for (const char* design : {"--algorithm direct", "--algorithm sfc --outputs 4 --nesting joint", "--engine tlm",
                             "--engine systemc --parallel-inputs 1 --parallel-outputs 2 --device xc7 --clock 150MHz"}) {
    const Finished run = folder_.run(
        std::string("minfilt net q.onnx --input x.npy --quantization model --output y.npy --json ") + design);
    EXPECT_EQ(run.err, "") << design;
    EXPECT_EQ(python(kCompare), "True\n") << design;
    EXPECT_EQ(run.json("/layers/0/design/formats/input/name"), "\"int8\"");
    EXPECT_EQ(run.json("/layers/0/design/formats/output/name"), "\"int8\"");
    EXPECT_EQ(run.number("/layers/0/design/zero_points/input"), -37);
    EXPECT_EQ(run.json("/layers/0/error/sqnr_db"), "null");
    EXPECT_GT(run.number("/resources/requantizers"), 0);
  }
  EXPECT_THAT(folder_.run("minfilt net q.onnx --quantization model --gain-format UQ-12.20").refusal(),
              HasSubstr("UQ-12.20 cannot hold"));
  EXPECT_THAT(folder_.run("minfilt net q.onnx").err, HasSubstr("the model's own scales are replaced"));
  EXPECT_EQ(folder_.run("minfilt net q.onnx --quantization fit").err, "");
  EXPECT_THAT(folder_.run(kLenet + "--quantization model").refusal(),
              HasSubstr("give a QDQ, QOperator or QONNX model"));
}

TEST_F(Precision, AnExportedLayerKeepsTheQuantiserBehindIt) {
  ASSERT_EQ(python(kQuantized), "");
  const std::string options =
      " q.onnx --quantization model --parallel-inputs 1 --parallel-outputs 1 --bias-format int20 --json";
  const Finished run = folder_.run("minfilt net --input x.npy" + options);
  EXPECT_EQ(run.number("/layers/0/design/formats/bias/width"), 20);
  const std::string command = "minfilt export verilog" + options + " --to rtl";
  for (const char* input : {" --input x.npy", ""}) {
    const Finished exported = folder_.run(command + input);
    EXPECT_EQ(exported.json("/design"), run.json("/layers/0/design")) << exported.err;
    EXPECT_EQ(exported.json("/cost"), run.json("/layers/0/cost"));
  }
}

TEST_F(Precision, AQonnxModelWithItsChannelsLastKeepsItsFourBits) {
  ASSERT_EQ(python(R"(
f4 = lambda *values: np.array(values, np.float32).squeeze()
quant = lambda x, s, y, **more: node("Quant", [x, s, "zero", "four"], [y], domain="qonnx.custom_op.general", **more)
last = lambda kind, *names, **more: node(kind, names[:-1], names[-1:], domain="qonnx.custom_op.channels_last", **more)
x, w, sw = real(3, 6, 6, 2), real(3, 3, 3, 2), f4(0.25, 0.5, 0.125).reshape(3, 1, 1, 1)
gamma, beta = f4(0.5, -0.25, 0), f4(0.3, 1.1, 0.7)
save("m.onnx", [quant("x", "sx", "xq", signed=1, narrow=0), quant("w", "sw", "wq", signed=1, narrow=1), last("Conv", "xq", "wq", "c"),
                last("BatchNormalization", "c", "gamma", "beta", "mean", "one", "n", epsilon=0.0), node("Relu", ["n"], ["r"]),
                quant("r", "sx", "q", signed=0, narrow=0), last("MaxPool", "q", "y", kernel_shape=[2, 2], strides=[2, 2])],
     [1, 6, 6, 2], w=w, sw=sw, sx=f4(0.25), zero=f4(0), four=f4(4), gamma=gamma, beta=beta, mean=f4(0, 0, 0), one=f4(1, 1, 1))
np.save("x.npy", x)
grid = lambda values, step, low, high: np.rint(np.clip(values / step, low, high)) * step
sums = convolve(grid(x, 0.25, -8, 7).transpose(0, 3, 1, 2), grid(w, sw, -7, 7).transpose(0, 3, 1, 2)).transpose(0, 2, 3, 1)
np.save("right.npy", grid(sums * gamma + beta, 0.25, 0, 15).reshape(3, 2, 2, 2, 2, 3).max((2, 4)))
)"),
            "");
  const Finished run = folder_.run("minfilt net m.onnx --input x.npy --quantization model --output y.npy --json");
  EXPECT_EQ(python(kCompare), "True\n") << run.err;
  EXPECT_EQ(run.json("/layers/0/folded_normalization"), "true");
  EXPECT_EQ(run.json("/layers/0/design/formats/weight/name"), "\"int4\"");
  EXPECT_EQ(run.json("/layers/0/design/formats/output/name"), "\"uint4\"");
}

TEST_F(Precision, FinerBinaryPointsLowerTheErrorAndAreSimulated) {
  ASSERT_EQ(python(R"(
save("m.onnx", [node("Conv", ["x", "w", "b"], ["y"])], [1, 2, 10, 10], w=real(3, 2, 3, 3) / np.float32([1, 9, 70])[:, None, None, None], b=real(3))
np.save("x.npy", np.abs(real(4, 2, 10, 10)))
)"),
            "");
  const std::string net =
      "minfilt net m.onnx --input x.npy --algorithm toom-cook --outputs 4 --operand-width 10 --rounding rnd --json "
      "--scaling ";
  EXPECT_GT(folder_.run(net + "multiplier").number("/error/sqnr_db"),
            folder_.run(net + "stage").number("/error/sqnr_db") + 12);
  const Finished both = folder_.run(net + "multiplier+channel");
  EXPECT_GE(both.number("/layers/0/design/channel_shift"), 3);
  EXPECT_EQ(
      folder_.run(net + "multiplier+channel --engine systemc --parallel-outputs 2 --fold 3").json("/layers/0/samples"),
      both.json("/layers/0/samples"));

  // Each channel's weights are rounded at a binary point of their own.
  folder_.run("minfilt net m.onnx --input x.npy --weight-format 4 --input-format 24 --scaling channel --output y.npy");
  EXPECT_EQ(python(R"(
w, b = (numpy_helper.to_array(each).astype(float) for each in onnx.load("m.onnx").graph.initializer)
step = 2 ** np.ceil(np.log2(np.abs(w).max((1, 2, 3), keepdims=True) / 7))
print(np.allclose(np.load("y.npy"), convolve(np.load("x.npy"), np.floor(w / step + 0.5) * step) + b[:, None, None], atol=1e-4))
)"),
            "True\n");
  EXPECT_THAT(folder_.run("minfilt show --taps 3 --scaling channel").refusal(),
              HasSubstr("--scaling channel is for layers"));
}

TEST_F(Precision, CalibrationClipsAnOutlierAndReadsAFileOfItsOwn) {
  ASSERT_EQ(python(R"(
save("m.onnx", [node("Conv", ["x", "w"], ["y"])], [1, 2, 16, 16], w=real(2, 2, 3, 3))
x = random.uniform(-0.9, 0.9, (8, 2, 16, 16)).astype(np.float32)
x[3, 1, 5, 5] = 1.1
np.save("x.npy", x)
np.save("wide.npy", x[:2] * 8)
)"),
            "");
  const std::string net = "minfilt net m.onnx --input x.npy --input-format 6 --json ";
  const Finished whole = folder_.run(net);
  const Finished clipped = folder_.run(net + "--clipping mse");
  EXPECT_EQ(whole.number("/layers/0/design/formats/input/fraction"), 4);
  EXPECT_EQ(clipped.number("/layers/0/design/formats/input/fraction"), 5);
  EXPECT_GT(clipped.number("/error/sqnr_db"), whole.number("/error/sqnr_db") + 5);
  EXPECT_EQ(clipped.err, "");
  const Finished other = folder_.run(net + "--calibration-input wide.npy");
  EXPECT_EQ(other.number("/layers/0/design/formats/input/fraction"), 2);
  EXPECT_EQ(other.number("/images/calibrated"), 2);
}

TEST_F(Precision, RoundingThatLeansOneWayIsNamedWithItsRemedy) {
  ASSERT_EQ(python(R"(
save("m.onnx", [node("Conv", ["x", "w"], ["y"])], [1, 32, 8, 8], w=real(4, 32, 3, 3))
np.save("x.npy", np.abs(real(2, 32, 8, 8)))
save("i.onnx", [node("ConvInteger", ["x", "w", "z", "z"], ["y"])], [1, 32, 8, 8], 2, 6, w=random.integers(0, 256, (4, 32, 3, 3), np.uint8), z=np.array(100, np.uint8))
np.save("u.npy", random.integers(100, 256, (2, 32, 8, 8), np.uint8))
)"),
            "");
  for (const std::string algorithm : {"direct", "minimal"}) {
    const std::string net = "minfilt net m.onnx --input x.npy --operand-width 7 --algorithm " + algorithm;
    EXPECT_THAT(folder_.run(net).err, AllOf(HasSubstr("mostly bias, from truncation"), HasSubstr("--rounding rnd,")));
    EXPECT_THAT(folder_.run(net + " --rounding rnd").err, Not(HasSubstr("bias")));
  }
  const std::string net = "minfilt net i.onnx --input u.npy --quantization fit --word-length 8";
  EXPECT_THAT(folder_.run(net).err, AllOf(HasSubstr("ties that all round one way"), HasSubstr("8:rnd_conv")));
  EXPECT_EQ(folder_.run(net + ":rnd_conv").err, "");
}

TEST_F(Precision, EveryOutputIsJudgedAndLayersTakePatterns) {
  ASSERT_EQ(python(R"(
save("m.onnx", [node("Conv", ["x", "w"], ["y"], "class"), node("Conv", ["x", "w"], ["a"], "box.1"), node("Conv", ["a", "w"], ["z"], "box.2"),
                node("MaxPool", ["x"], ["p", "where"], kernel_shape=[2, 2])], [1, 2, 8, 8], outputs="y z where", w=real(2, 2, 3, 3))
np.save("x.npy", real(2, 2, 8, 8))
)"),
            "");
  const Finished run = folder_.run("minfilt net m.onnx --input x.npy --layer 'box*:word-length=3' --json");
  EXPECT_GT(run.number("/outputs/0/sqnr_db"), 70);
  EXPECT_LT(run.number("/outputs/1/sqnr_db"), 20);
  EXPECT_EQ(run.number("/error/sqnr_db"), run.number("/outputs/1/sqnr_db"));
  EXPECT_EQ(run.number("/layers/2/design/formats/input/width"), 3);
  EXPECT_THAT(run.err, HasSubstr("the output 'where' is not judged"));
  EXPECT_THAT(folder_.run("minfilt net m.onnx --layer 'head*:word-length=3'").refusal(),
              HasSubstr("no convolution 'head*'"));
}

TEST_F(Precision, EachChannelHasItsMeanAndEachInputItsShape) {
  ASSERT_EQ(python(R"(
x = real(2, 3, 4, 5)
np.save("x.npy", x)
np.save("last.npy", x.transpose(0, 2, 3, 1))
np.save("right.npy", (x.astype(float) * 2 - np.reshape([1, 2, 3], (3, 1, 1))) / np.reshape([2, 4, 0.5], (3, 1, 1)))
save("m.onnx", [node("Identity", ["x"], ["y"])], [1, 3, 4, 5])
save("last.onnx", [node("Transpose", ["x"], ["y"], perm=[0, 3, 1, 2])], [1, 4, 5, 3])
save("two.onnx", [node("Add", ["x", "v"], ["s"]), node("Conv", ["s", "w"], ["y"])], [1, 2, "H", "W"], w=real(2, 2, 3, 3))
two = onnx.load("two.onnx")
two.graph.input.append(helper.make_tensor_value_info("v", 1, [1, 2, "H", 1]))
onnx.save(two, "two.onnx")
)"),
            "");
  for (const std::string files : {"m.onnx --input x.npy", "last.onnx --input last.npy"}) {
    folder_.run("minfilt net " + files + " --input-scale 2 --input-mean 1,2,3 --input-std 2,4,1/2 --output y.npy");
    EXPECT_EQ(python(kCompare), "True\n") << files;
  }
  EXPECT_THAT(folder_.run("minfilt net m.onnx --input x.npy --input-mean 1,2").refusal(),
              HasSubstr("not that many channels"));
  EXPECT_THAT(folder_.run("minfilt net m.onnx --input x.npy --input-std 0").refusal(), HasSubstr("must be above 0"));
  EXPECT_THAT(folder_.run("minfilt net two.onnx --input-shape 1x2x6x6").refusal(), HasSubstr("once for each input"));
  for (const std::string between : {",", " --input-shape "})
    EXPECT_EQ(folder_.run("minfilt net two.onnx --json --input-shape 1x2x6x6" + between + "1x2x6x1")
                  .number("/resources/direct_multiplications"),
              36 * 16);
}

TEST_F(Precision, LenetsWorkIsCountedAndItsAccuracyHasAMargin) {
  const Finished run = folder_.run(kLenetOnImages + "--limit 100 --word-length 3 --algorithm sfc --outputs 6 --json");
  EXPECT_EQ(run.number("/resources/direct_multiplications"), 150 * 28 * 28 + 2400 * 10 * 10);
  EXPECT_EQ(run.number("/resources/multiplications"), 196 * (6 * 5 * 5 + 96 * 2 * 2));
  EXPECT_EQ(run.number("/not_costed/weights"), 400 * 120 + 120 * 84 + 84 * 10);
  EXPECT_EQ(run.number("/not_costed/multiplications"), run.number("/not_costed/weights"));
  EXPECT_GE(run.number("/images/changed"), run.number("/images/right_reference") - run.number("/images/right_fixed"));
  // Wilson's bounds are where the share lies 1.96 deviations from what was seen.
  for (const char* bound : {"/accuracy/fixed_interval/0", "/accuracy/fixed_interval/1"}) {
    const double share = run.number(bound);
    EXPECT_NEAR(std::abs(share - run.number("/accuracy/fixed")), 1.96 * std::sqrt(share * (1 - share) / 100), 1e-9);
  }
}

TEST_F(Precision, TheShippedLenetKeepsItsAccuracyAtSixBitsWithSfc) {
  const Finished run = folder_.run(
      kLenetOnImages +
      "--calibrate 500 --algorithm sfc --outputs 6 --operand-width 6 --rounding rnd --scaling multiplier --json");
  EXPECT_GE(run.number("/images/right_fixed"), run.number("/images/right_reference") - 50);
}

TEST_F(Precision, OtherPeoplesModelsKeepTheirClassesOnTheirOwnIntegers) {
  if (!std::filesystem::exists(MINFILT_SOURCE_DIR "/../shared/data")) GTEST_SKIP() << "../shared is not there";
  const std::string data = "\"$SOURCE\"/../shared/data/";
  const std::string options =
      " --input " + data + "cifar10/images.npy --labels " + data + "cifar10/labels.npy --no-reference --json ";
  folder_.run("cp " + data + "cifar10/resnet8-qdq-scores.npy right.npy && minfilt net " + data +
              "onnx/resnet8-qdq.onnx" + options + "--quantization model --output y.npy");
  EXPECT_EQ(python("print((np.load('y.npy').argmax(1) == np.load('right.npy').argmax(1)).mean() >= 0.99)"), "True\n");
  EXPECT_EQ(folder_.run("minfilt net " + data + "onnx/resnet8-qoperator.onnx" + options).number("/images/right_fixed"),
            754);
}

}  // namespace
}  // namespace minfilt::test
