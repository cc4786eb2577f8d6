#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <filesystem>

#include "tests/workbench/network/net_fixture.h"

namespace minfilt::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST_F(Net, EveryConvolutionVectorOfOnnxPasses) {
  EXPECT_EQ(python(R"(
import glob, subprocess
passed = 0
for case in sorted(glob.glob("/usr/share/libonnx-testdata/data/*/test_*[cC]onv*")):
    if "transpose" in case.lower() or "deform" in case or "3d" in case:
        continue
    inputs = [word for path in sorted(glob.glob(case + "/test_data_set_0/input_*.pb")) for word in ("--input", path)]
    expected = numpy_helper.to_array(onnx.load_tensor(case + "/test_data_set_0/output_0.pb"))
    designs = [["--algorithm", "minimal"], ["--algorithm", "toom-cook"], ["--algorithm", "direct", "--parallel-inputs", "1"]]
    if expected.size < 1000:
        designs[0] += ["--engine", "systemc", "--parallel-outputs", "2"]
    for design in designs[: 1 if expected.size > 10000 else 3]:
        subprocess.run(["minfilt", "net", case + "/model.onnx", *inputs, *design, "--input-format", "24", "--weight-format", "24",
                        "--output", "y.npy"], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        found = np.load("y.npy")
        assert found.shape == expected.shape, case
        assert np.abs(found - expected.astype(float)).max() <= (1e-4 if expected.dtype.kind == "f" else 0), case
    passed += 1
print(passed >= 29)
)"),
            "True\n");
}

TEST_F(Net, GivesTheBitsOfNumPysIntegerConvolution) {
  ASSERT_EQ(python(R"(
x, w, b = real(5, 3, 9, 8), real(4, 3, 5, 3), real(4)
save("m.onnx", [node("Conv", ["x", "w", "b"], ["y"])], [1, 3, 9, 8], w=w, b=b)
np.save("x.npy", x)
code = lambda values, fraction, top: np.clip(np.floor(values.astype(float) * 2**fraction + 0.5), -top, top - 1).astype(np.int64)
np.save("right.npy", (convolve(code(x, 6, 128), code(w, 3, 32)) + code(b, 9, 2**40)[:, None, None]) / 2**9)
)"),
            "");
  for (const char* design : {"direct", "minimal", "minimal --nesting rows --share-adders", "toom-cook --outputs 4",
                             "toom-cook --outputs 3x2 --points 0,1,-1,2,-2,1/2", "ffa"}) {
    const Finished run = folder_.run(std::string("minfilt net m.onnx --input x.npy --input-format Q2.6 --weight-format "
                                                 "Q3.3 --output y.npy --json --algorithm ") +
                                     design);
    EXPECT_EQ(run.json("/layers/0/fallback"), "null") << design;
    EXPECT_THAT(run.err, AllOf(HasSubstr("layer 'y' has overflows"), HasSubstr("in the input format")));
    EXPECT_EQ(python("print(np.array_equal(np.load('y.npy'), np.load('right.npy')))"), "True\n") << design;
  }
}

TEST_F(Net, IntegerConvolutionsPadWithTheZeroPointAndLoseNothing) {
  EXPECT_EQ(python(R"(
import subprocess
x, w = random.integers(0, 256, (3, 2, 6, 5), np.uint8), random.integers(-128, 128, (3, 2, 3, 3), np.int8)
save("m.onnx", [node("ConvInteger", ["x", "w", "zx", "zw"], ["y"], pads=[1, 0, 2, 1])], [1, 2, 6, 5], 2, 6, w=w, zx=np.array(200, np.uint8), zw=np.array(-100, np.int8))
np.save("x.npy", x)
report = subprocess.run("minfilt net m.onnx --input x.npy --output y.npy", shell=True, capture_output=True, text=True).stdout
right = convolve(np.pad(x.astype(int) - 200, ((0, 0), (0, 0), (1, 2), (0, 1))), w.astype(int) + 100)
print(np.array_equal(np.load("y.npy"), right), np.load("y.npy").dtype, "no error" in report)
)"),
            "True int32 True\n");
}

TEST_F(Net, BareWidthsAreFittedToEachLayersData) {
  make_two_layers();
  const Finished run = folder_.run(
      "minfilt net m.onnx --input x.npy --word-length 8 --operand-width 8 --product-format 12 --accumulator-format 12 "
      "--sum-format 12 --output-format 8 --parallel-inputs 2 --rounding rnd --output y.npy --json");
  EXPECT_EQ(run.json("/layers/0/design/formats/input/name"), "\"Q3.5\"");
  EXPECT_EQ(run.json("/layers/0/design/formats/weight/name"), "\"Q0.8\"");
  EXPECT_EQ(run.json("/layers/1/design/formats/input/signed"), "false");
  EXPECT_EQ(run.json("/layers/0/design/formats/accumulator/overflow"), "\"sat\"");
  EXPECT_EQ(run.json("/layers/0/error/overflows"), "0");
  EXPECT_GT(run.number("/layers/0/error/sqnr_db"), 30);
  const double full_scale = std::ldexp(1, 7 - static_cast<int>(run.number("/layers/1/design/formats/output/fraction")));
  EXPECT_THAT(std::stod(python("print(np.abs(np.load('y.npy')).max())")) / full_scale,
              AllOf(testing::Ge(0.45), testing::Le(1)));
  EXPECT_EQ(folder_.run("minfilt net m.onnx --input x.npy --json").json("/layers/1/design/formats/weight/width"), "16");
}

TEST_F(Net, EqualCalibrationGivesAShortRunTheBitsOfALongOne) {
  make_two_layers();
  python("x = np.load('x.npy')\nx[15] *= 4\nnp.save('x.npy', x)");
  const std::string command = "minfilt net m.onnx --input x.npy --word-length 6 --output-format 6 --json ";
  folder_.run(command + "--output all.npy");
  folder_.run(command + "--limit 2 --output own.npy");
  EXPECT_EQ(folder_.run(command + "--limit 2 --calibrate 99 --output same.npy").json("/images/calibrated"), "20");
  EXPECT_EQ(
      python("print([np.array_equal(np.load(name), np.load('all.npy')[:2]) for name in ('same.npy', 'own.npy')])"),
      "[True, False]\n");
}

/// A run with one bare width has no guess to make, so pinning each stage in turn gives the formats independently.
TEST_F(Net, CalibratingAllStagesAtOnceEqualsOneAtATime) {
  python(R"(
save("m.onnx", [node("Conv", ["x", "w", "b"], ["y"])], ["N", 3, 7, 9], w=real(4, 3, 3, 3) / 8, b=real(4))
x = real(400, 3, 7, 9)
x[150] *= 1.9
x[390] = 6 * np.sign(x[390])
np.save("x.npy", x)
)");
  for (const char* design :
       {"", "--parallel-inputs 2 --rounding rnd", "--algorithm toom-cook --outputs 4 --coeff-format 9"}) {
    const std::string command =
        fmt::format("minfilt net m.onnx --input x.npy --word-length 8 --overflow sat --json {}", design);
    std::string bare;
    std::string pinned;
    for (const char* stage : {"preadd", "product", "accumulator", "sum", "output"}) {
      const std::string option = fmt::format(" --{}-format ", stage);
      bare += option + "7";
      const Finished alone = folder_.run(fmt::format("{}{}{}7", command, pinned, option));
      pinned += option + alone.json(fmt::format("/layers/0/design/formats/{}/name", stage));
    }
    const Finished at_once = folder_.run(command + bare);
    const Finished in_turn = folder_.run(command + pinned);
    ASSERT_EQ(in_turn.status, 0) << in_turn.err;
    for (const char* key : {"/layers/0/design/formats", "/layers/0/samples", "/layers/0/error"})
      EXPECT_EQ(at_once.json(key), in_turn.json(key)) << design << pinned;
  }
}

TEST_F(Net, StatedFormatsTakeNoCalibrationAndBadImagesEndAStudy) {
  make_two_layers();
  python("x = np.load('x.npy').astype(float)\nx[7] = 1e200\nnp.save('huge.npy', x)");
  const std::string command = "minfilt net m.onnx --input x.npy --calibration-input huge.npy --vary outputs=2,3 ";
  EXPECT_EQ(folder_.run(command + "--input-format Q4.4 --weight-format 8").status, 0);
  EXPECT_THAT(folder_.run(command + "--word-length 8").refusal(), HasSubstr("1e+200"));
}

TEST_F(Net, TheBiasHasNoMoreFractionBitsThanTheSums) {
  make_two_layers();
  for (const char* input : {"", "--input x.npy"}) {
    const Finished run = folder_.run(std::string("minfilt net m.onnx --product-format 8 --json ") + input);
    EXPECT_EQ(run.json("/layers/0/design/formats/bias/fraction"),
              run.json("/layers/0/design/formats/product/fraction"));
    EXPECT_LE(run.number("/layers/0/design/formats/output/width"), 14);
  }
}

TEST_F(Net, WarnsOfOptionsThatWouldMislead) {
  EXPECT_THAT(folder_.run(kLenet + "--input-format 8 --weight-format 8 --vary word-length=2,16").err,
              HasSubstr("it changes nothing"));
  EXPECT_EQ(folder_.run(kLenet + "--input-format 8 --layer 0:word-length=8 --vary word-length=2,16").err, "");
  const Finished study = folder_.run(kLenetOnImages + "--limit 40 --word-length 8 --vary product-format=16,7,6");
  EXPECT_THAT(study.err, testing::MatchesRegex("[^\n]*the error is mostly bias[^\n]*product-format=7[^\n]*\n"));
  EXPECT_THAT(study.out, HasSubstr("With 95% confidence, a point's loss"));
  EXPECT_THAT(folder_.run(kLenet + "--vary conv1:word-length=6,8").refusal(), HasSubstr("fix the others with --layer"));
  folder_.write("three.txt", "9\n2\n1\n");
  EXPECT_THAT(folder_.run(kLenetOnImages + "--limit 2 --labels three.txt").err,
              HasSubstr("check that they belong together"));
}

TEST_F(Net, NeitherTheEngineNorTheThreadsChangeAFigure) {
  make_two_layers();
  const std::string command =
      "minfilt net m.onnx --input x.npy --calibrate 1 --word-length 6 --product-format 7 --accumulator-format Q0.6:sat "
      "--coeff-format "
      "Q-2.7:sat --parallel-inputs 2 --parallel-outputs 3 --json ";
  const Finished alone = folder_.run(command + "--threads 1");
  EXPECT_GT(alone.number("/layers/0/error/overflows_by_stage/accumulator"), 0);
  EXPECT_GT(alone.number("/layers/0/error/overflows_by_stage/coeff"), 0);
  EXPECT_THAT(alone.err, HasSubstr("--calibrate more images"));
  EXPECT_EQ(folder_.run(command + "--threads 2 --instruction-set portable").figures(), alone.figures());
  EXPECT_EQ(folder_.run(command + "--engine systemc").figures("engine"), alone.figures("engine"));
}

TEST_F(Net, ALayerThatTheAlgorithmCannotServeFallsBack) {
  make_two_layers();
  EXPECT_THAT(
      folder_.run("minfilt net m.onnx").out,
      AllOf(HasSubstr("direct (fallback)"), HasSubstr("Layer 1 falls back from minimal to direct: it saves no")));
  const Finished folded = folder_.run("minfilt net m.onnx --input x.npy --algorithm symmetric --json");
  EXPECT_EQ(folded.json("/layers/0/design/algorithm"), "\"direct\"");
  EXPECT_THAT(folded.json("/layers/0/fallback"), HasSubstr("not every kernel is symmetric"));
  EXPECT_THAT(folder_.run("minfilt net m.onnx --split 3+2 --json").json("/layers/0/fallback"),
              HasSubstr("covers 5 taps"));
}

TEST_F(Net, AConfigSetsOptionsForEachLayer) {
  make_two_layers();
  folder_.write("c.toml", R"(version = 1
input = ["x.npy"]
weight-format = 10
[layer."first.3x3"]
algorithm = "toom-cook"
outputs = 4
word-length = 12
[layer.1]
input-format = "UQ4.4"
)");
  const Finished run = folder_.run("minfilt net m.onnx c.toml --word-length 6 --layer 0:input-format=Q4.3:trn --json");
  EXPECT_EQ(run.json("/layers/0/resources/multipliers"), std::to_string(3 * 4 * 36));
  EXPECT_EQ(run.json("/layers/0/design/formats/weight/width"), "12");
  EXPECT_EQ(run.json("/layers/0/design/formats/input/name"), "\"Q4.3\"");
  EXPECT_EQ(run.json("/layers/1/design/formats/weight/width"), "6");
  EXPECT_EQ(run.json("/layers/1/design/formats/input/name"), "\"UQ4.4\"");
}

TEST_F(Net, WithNoInputItNeedsOnlyTheShapes) {
  for (const auto& [options, multipliers] :
       {std::pair{"--algorithm direct", "2400"}, {"--nesting rows", "1680"}, {"", "1176"}})
    EXPECT_EQ(folder_.run(kLenet + "--json " + options).json("/layers/1/resources/multipliers_per_position"),
              multipliers);
  const std::string lean = "--parallel-inputs 4 --parallel-outputs 4 --device xc7 --word-length 12 --json";
  const Finished shapes = folder_.run(kLenet + lean);
  EXPECT_EQ(shapes.json("/layers/1/cost/dsp"), std::to_string(4 * 4 * 49));
  EXPECT_EQ(shapes.json("/layers/1/error"), "(absent)");
  EXPECT_EQ(shapes.json("/layers/1/cycles"),
            folder_.run(kLenetOnImages + "--limit 1 " + lean).json("/layers/1/cycles"));

  python(R"(save("open.onnx", [node("Conv", ["x", "w"], ["y"])], ["N", 2, "H", "W"], w=real(1, 2, 3, 3)))");
  EXPECT_THAT(folder_.run("minfilt net open.onnx").refusal(), HasSubstr("--input-shape"));
  EXPECT_EQ(folder_.run("minfilt net open.onnx --input-shape 2x10x12 --json").json("/layers/0/shape/output"), "[8,10]");
}

TEST_F(Net, TheShippedLenetKeepsItsAccuracyAtEightBits) {
  const Finished run = folder_.run(kLenetOnImages + "--limit 300 --word-length 8 --output y.npy --json");
  EXPECT_EQ(python("import gzip\nlabels = np.frombuffer(gzip.open('" + kFashion +
                   "labels-idx1-ubyte.gz').read(), np.uint8, 300, 8)\n"
                   "print((np.load('y.npy').argmax(1) == labels).sum())"),
            run.json("/images/right_fixed") + "\n");
  EXPECT_GT(run.number("/accuracy/reference"), 0.87);
  EXPECT_NEAR(run.number("/accuracy/fixed"), run.number("/accuracy/reference"), 0.015);
}

TEST_F(Net, LabelsMayBeAColumnOfATable) {
  folder_.write("l.csv", "id,label\n0,9\n1,2\n2,7\n");
  EXPECT_THAT(folder_.run(kLenetOnImages + "--limit 3 --labels l.csv").refusal(), HasSubstr("--column"));
  EXPECT_EQ(folder_.run(kLenetOnImages + "--limit 3 --labels l.csv --column label --json").json("/images/right_fixed"),
            "2");
}

TEST_F(Net, AStudyEqualsItsPointsRunAlone) {
  const std::string images = kLenetOnImages + "--limit 6 --json ";
  const Finished study = folder_.run(images + "--vary algorithm=direct,minimal --vary operand-width=5,8 --csv s.csv");
  EXPECT_EQ(study.json("/points/3/layers"), folder_.run(images + "--operand-width 8").json("/layers"));
  EXPECT_GT(study.number("/points/1/error/sqnr_db"), study.number("/points/3/error/sqnr_db"));
  EXPECT_EQ(folder_.run("wc -l < s.csv").out, "9\n");
  const Finished partly = folder_.run(images + "--vary input-format=exact,8");
  EXPECT_THAT(partly.json("/points/0/failure"), HasSubstr("cannot be exact"));
  EXPECT_EQ(partly.json("/points/1/pareto"), "true");
}

TEST_F(Net, PointsThatBeginWithTheSameLayersEqualThoseRunAlone) {
  python(R"(
save("m.onnx", [node("Conv", ["x", "u"], ["a"], pads=[1] * 4), node("Conv", ["a", "v"], ["b"], pads=[1] * 4),
                node("Add", ["a", "b"], ["c"]), node("Conv", ["c", "w"], ["y"])],
     [2, 2, 6, 5], u=real(3, 2, 3, 3), v=real(3, 3, 3, 3), w=real(2, 3, 2, 2))
np.save("x.npy", real(6, 2, 6, 5))
)");
  const std::string command =
      "minfilt net m.onnx --input x.npy --json --word-length 8 --layer 0:sum-format=9 --layer 0:output-format=7 "
      "--layer 1:output-format=7 ";
  // These are more points than run together, and the key that varies fastest changes the earlier layer.
  const Finished study = folder_.run(command + "--vary output-format=4,5,6,7,8,9 --vary sum-format=6,8,10");
  for (const int point : {0, 4, 14, 17}) {
    const Finished alone =
        folder_.run(command + fmt::format("--output-format {} --sum-format {}", 4 + point / 3, 6 + point % 3 * 2));
    for (const std::string key : {"/layers", "/error"})
      EXPECT_EQ(study.json(fmt::format("/points/{}{}", point, key)), alone.json(key)) << point;
  }
}

TEST_F(Net, TwoNormalizationsFoldIntoWeightsOfAnyPrecision) {
  EXPECT_EQ(python(R"(
w, gain, x = random.normal(size=(2, 3, 3, 3)), random.normal(size=2), real(1, 3, 5, 5)
normalize = lambda source, result: node("BatchNormalization", [source, "gain", "zero", "zero", "one"], [result], epsilon=0.0)
save("m.onnx", [node("Conv", ["x", "w"], ["a"]), normalize("a", "b"), normalize("b", "y")], [1, 3, 5, 5], 11, 11,
     w=w, gain=gain, zero=np.zeros(2), one=np.ones(2))
np.save("x.npy", x)
np.save("right.npy", convolve(x, w) * gain[:, None, None] ** 2)
)"),
            "");
  folder_.run("minfilt net m.onnx --input x.npy --word-length 32 --output y.npy");
  EXPECT_EQ(
      python(
          "print(np.abs(np.load('y.npy') - np.load('right.npy')).max() < 2e-8 * np.abs(np.load('right.npy')).max())"),
      "True\n");
}

TEST_F(Net, ANameStaysTextInTheCsv) {
  make_two_layers();
  EXPECT_THAT(folder_.run("minfilt net m.onnx --csv -").out, HasSubstr("\n'=<b>&,direct,"));
}

TEST_F(Net, RefusesBadOptionsAndKeepsTheUsersFiles) {
  make_two_layers();
  python(R"(
save("odd.onnx", [node("Conv", ["x", "w"], ["a"]), node("Sin", ["a"], ["b"]), node("Tan", ["b"], ["y"])], [1, 3, 7, 8], w=real(1, 3, 3, 3))
save("log.onnx", [node("Log", ["x"], ["a"]), node("Conv", ["a", "w"], ["y"], "c")], [1, 3, 7, 8], w=real(1, 3, 3, 3))
save("nan.onnx", [node("Conv", ["x", "w"], ["a"]), node("Log", ["a"], ["y"])], [1, 3, 7, 8], w=real(1, 3, 3, 3))
save("huge.onnx", [node("Conv", ["x", "w"], ["y"], pads=[3000] * 4)], [1, 3, 7, 8], w=real(4, 3, 3, 3))
np.save("flat.npy", real(2, 3 * 7 * 8))
np.save("labels.npy", np.full(20, 60))
)");
  folder_.write("dots.toml", "[layer.first.3x3]\nalgorithm = 'direct'\n");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "say which network"},
      {"odd.onnx --input missing.npy", "Sin"},
      {"odd.onnx --input missing.npy", "Tan"},
      {"log.onnx --input x.npy --output y.npy", "layer 'c': it is given the value"},
      {"m.onnx dots.toml", "line 1: 3x3: put a name with dots in quotes"},
      {"m.onnx --layer frist.3x3:algorithm=direct", "did you mean 'first.3x3'"},
      {"m.onnx --layer 0:limit=3", "a layer has no limit"},
      {"m.onnx --layer 0:algorithm=best", "--layer '0:algorithm': "},
      {"m.onnx --layer direct", "NAME:KEY=VALUE"},
      {"m.onnx --outputs 3", "gives 2 outputs"},
      {"m.onnx --algorithm toom-cook --points 0,0,1", "is repeated"},
      {"dots.toml m.onnx", "a model comes first"},
      {"nan.onnx --input x.npy", "holds NaN"},
      {"huge.onnx --input x.npy", "in a run the limit is"},
      {"m.onnx --input flat.npy", "does not suit"},
      {"m.onnx --taps 3", "not of 'net'"},
      {"m.onnx --vary limit=1,2", "cannot vary it"},
      {"m.onnx --vary word-length=1..32 --vary operand-width=1..32 --vary sum-format=1..32", "at most 4096 points"},
      {"m.onnx --word-length Q1.7", "a number of bits"},
      {"m.onnx --parallel-inputs 0", "--parallel-inputs"},
      {"m.onnx --labels labels.npy", "give --input too"},
      {"m.onnx --input x.npy --labels labels.npy", "a class 60"},
      {"m.onnx --input x.npy --input-scale half", "is no number"},
      {"m.onnx --input x.npy --output y.txt", "written as .npy"},
      {"m.onnx --input x.npy --output x.npy", "--input"},
      {"m.onnx --html m.onnx", "the model"},
      {"m.onnx --input x.npy --output y.npy --vary word-length=4,8", "leave --vary out"}};
  const std::vector<std::string> before = folder_.names();
  for (const auto& [options, words] : cases)
    EXPECT_THAT(folder_.run("minfilt net " + options).refusal(), HasSubstr(words)) << options;
  EXPECT_THAT(folder_.run("minfilt sweep --vary word-length=4,8").refusal(), HasSubstr("'minfilt net'"));
  EXPECT_EQ(folder_.names(), before);
}

TEST_F(Net, OtherPeoplesModelsGiveOnnxRuntimesCounts) {
  if (!std::filesystem::exists(MINFILT_SOURCE_DIR "/../shared/data")) GTEST_SKIP() << "../shared is not there";
  const std::string scaled = " --input-scale 0.012728 --input-offset -0.4242";
  for (const auto& [model, right] : {std::pair{std::string("mnist-8.onnx"), 987},
                                     {"lenet5.onnx" + scaled, 979},
                                     {"lenet5-qdq.onnx" + scaled, 979}}) {
    const Finished run = folder_.run("cd \"$SOURCE\"/../shared/data && minfilt net onnx/" + model +
                                     " --input mnist/images-idx3-ubyte.gz --labels mnist/labels-idx1-ubyte --json");
    EXPECT_EQ(run.number("/images/right_reference"), right) << model;
    EXPECT_NEAR(run.number("/images/right_fixed"), right, 1) << model;
  }
}

}  // namespace
}  // namespace minfilt::test
