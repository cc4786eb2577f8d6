#include <gmock/gmock.h>

#include "tests/workbench/network/net_fixture.h"

namespace minfilt::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

/// Python that runs the program, and gives its JSON.
const std::string kRunner = R"(
import json, subprocess
def call(words, status=0):
    run = subprocess.run("minfilt " + words + " --json", shell=True, capture_output=True, text=True)
    assert run.returncode == status, (words, run.returncode, run.stderr)
    return json.loads(run.stdout)
)";

/// It has every kind of operator, two branches, a stride and odd sizes. All its values are small integers.
const std::string kBranchyModel = R"(
whole = lambda top, *shape: random.integers(-top, top + 1, shape).astype(np.float32)
w1, w2, w3, w4, b1, b4, x = whole(3, 4, 3, 3, 3), whole(1, 4, 4, 3, 3), whole(2, 3, 4, 1, 1), whole(2, 5, 28), whole(9, 4), whole(9, 5), whole(7, 12, 3, 9, 11)
save("m.onnx", [node("Conv", ["x", "w1", "b1"], ["a"], "stem", pads=[1, 1, 1, 1]), node("Relu", ["a"], ["r"]),
                node("Conv", ["r", "w2"], ["c"], "branch", pads=[1, 1, 1, 1]), node("Add", ["c", "r"], ["s"]),
                node("Clip", ["s", "low", "high"], ["k"]), node("MaxPool", ["k"], ["p"], kernel_shape=[2, 3], strides=[2, 2]),
                node("Conv", ["k", "w3"], ["d"], "down", strides=[2, 2]), node("MaxPool", ["d"], ["e"], kernel_shape=[2, 2]),
                node("Concat", ["p", "e"], ["j"], axis=1), node("AveragePool", ["j"], ["g"], kernel_shape=[2, 2], strides=[2, 2]),
                node("Flatten", ["g"], ["f"]), node("Gemm", ["f", "w4", "b4"], ["o"], "dense", transB=1), node("Softmax", ["o"], ["y"])],
     ["N", 3, 9, 11], w1=w1, w2=w2, w3=w3, w4=w4, b1=b1, b4=b4, low=np.float32(-50), high=np.float32(300))
np.save("x.npy", x)
padded = lambda t: np.pad(t, ((0, 0), (0, 0), (1, 1), (1, 1)))
windows = lambda t, size, step: np.lib.stride_tricks.sliding_window_view(t, size, (2, 3))[:, :, ::step, ::step]
r = np.maximum(convolve(padded(x), w1) + b1[:, None, None], 0)
k = np.clip(convolve(padded(r), w2) + r, -50, 300)
j = np.concatenate([windows(k, (2, 3), 2).max((4, 5)), windows(convolve(k, w3)[:, :, ::2, ::2], (2, 2), 1).max((4, 5))], 1)
scores = windows(j, (2, 2), 2).mean((4, 5)).reshape(12, -1) @ w4.T + b4
np.save("labels.npy", scores.argmax(1))
)";

class Pipeline : public Net {
 protected:
  std::string script(const std::string& code) const { return python(kRunner + code); }
};

TEST_F(Pipeline, EveryEngineAndTheVerilogGiveTheBitsOfNumPy) {
  EXPECT_EQ(script(kBranchyModel + R"(
design = "m.onnx --input x.npy --accelerator pipeline --input-format Q13.2 --weight-format int4 --parallel-inputs 2 --parallel-outputs 3 "
for more in ["", "--algorithm toom-cook --outputs 3 --device xc7 --clock 100MHz", "--algorithm direct --outputs 1 --fold 2"]:
    cycles = set()
    for engine in ["fast", "systemc", "tlm"]:
        found = call(f"net {design} {more} --engine {engine} --output y.npy")
        assert np.array_equal(np.load("y.npy"), scores), (more, engine)
        cycles.add((found["cycles"]["interval"], found["cycles"]["latency"]))
    assert len(cycles) == 1, cycles
call(f"export verilog {design} --limit 3 --to rtl")
print(subprocess.run("make -s -C rtl lint test SIM=verilator", shell=True, capture_output=True, text=True).stdout.count("PASS"))
)"),
            "1\n");
}

TEST_F(Pipeline, AnAdapterWithAShortLastRoundDoesNotHoldABusyStreamUp) {
  EXPECT_EQ(script(R"(
w1, w2 = (random.normal(size=(8, inputs, 1, 1)).astype(np.float32) for inputs in (1, 8))
save("m.onnx", [node("Conv", ["x", "w1"], ["a"], "stem"), node("Conv", ["a", "w2"], ["b"], "branch"), node("Add", ["a", "b"], ["y"])],
     ["N", 1, 10, 10], w1=w1, w2=w2)
found = call("net m.onnx --accelerator pipeline --algorithm direct --outputs 1 --parallel-inputs 8 "
             "--layer stem:parallel-outputs=2 --layer branch:parallel-outputs=3")
print(found["cycles"]["interval"] - max(layer["cycles"]["interval"] for layer in found["layers"]))
)"),
            "0\n");
}

TEST_F(Pipeline, ReportsTheRateTheLimitTheBudgetAndTheSoftmax) {
  ASSERT_EQ(python(kBranchyModel), "");
  const std::string command =
      "minfilt net m.onnx --accelerator pipeline --device xc7 --clock 50MHz --algorithm direct --outputs 1 "
      "--parallel-inputs 1 --parallel-outputs 1 --word-length 8 --budget dsp=4,logic=99999";
  const Finished report = folder_.run(command);
  EXPECT_THAT(report.out, AllOf(HasSubstr("The layer 'branch' limits the rest."), HasSubstr("20 DSP blocks of 4"),
                                HasSubstr("The last Softmax is left to the host")));
  EXPECT_THAT(report.err, HasSubstr("--budget: the design takes 20 DSP blocks of 4"));
  const Finished json = folder_.run(command + " --json");
  const double interval = std::stod(json.json("/cycles/interval"));
  EXPECT_GE(interval, 9 * 11 * 4 * 4);
  EXPECT_LT(interval, 1.05 * 9 * 11 * 4 * 4);
  EXPECT_NEAR(std::stod(json.json("/fps")), 50e6 / interval, 0.01);
  EXPECT_GT(std::stod(json.json("/cycles/latency")), interval);
  EXPECT_EQ(json.json("/budget/fits"), "false");
}

TEST_F(Pipeline, NamesEveryOperatorThatItCannotBuildBeforeAnyWork) {
  ASSERT_EQ(python(R"(
save("m.onnx", [node("Conv", ["x", "w"], ["a"]), node("Sigmoid", ["a"], ["b"]), node("Softmax", ["b"], ["c"]), node("Tanh", ["c"], ["y"])],
     [1, 1, 5, 5], w=real(2, 1, 3, 3))
)"),
            "");
  for (const char* command : {"net m.onnx --accelerator pipeline", "optimize m.onnx --budget area=99999",
                              "export verilog m.onnx --accelerator pipeline --to rtl"}) {
    const Finished run = folder_.run(std::string("minfilt ") + command);
    EXPECT_EQ(run.status, 2) << command;
    EXPECT_THAT(run.err, AllOf(HasSubstr("Sigmoid"), HasSubstr("Softmax"), HasSubstr("Tanh")));
  }
}

TEST_F(Pipeline, TheSearchIsAsGoodAsAWholeSweep) {
  EXPECT_EQ(script(R"(
import itertools
save("m.onnx", [node("Conv", ["x", "w"], ["a"], pads=[1, 1, 1, 1]), node("Relu", ["a"], ["r"]), node("Conv", ["r", "v"], ["y"], strides=[2, 2])],
     [1, 2, 9, 11], w=real(3, 2, 3, 3), v=real(2, 3, 3, 3))
common = "m.onnx --device xc7 --word-length 12 --multipliers dsp --fold 1 "
designs = [(a, o, i, k) for a, o in [("direct", "1"), ("minimal", "2")] for i, k in [(1, 1), (2, 1), (1, 2), (1, 3), (2, 3), (3, 2)]]
swept = []
for a, o, i, k in designs:
    points = call(f"net {common} --accelerator pipeline --algorithm direct --outputs 1 --vary parallel-inputs=1..3 --vary parallel-outputs=1,2 "
                  f"--layer 0:algorithm={a} --layer 0:outputs={o} --layer 0:parallel-inputs={i} --layer 0:parallel-outputs={k}")["points"]
    swept += [(p["cycles"]["interval"], p["cost"]["dsp"], p["cost"]["area"]) for p in points]
for blocks in [18, 30, 45, 70]:
    found = call(f"optimize {common} --budget dsp={blocks}")
    assert found["cost"]["dsp"] <= blocks and found["direct"]["cycles"]["interval"] >= found["cycles"]["interval"]
    assert found["cycles"]["interval"] <= 1.05 * min(i for i, dsp, _ in swept if dsp <= blocks), blocks
for area in sorted(a for _, _, a in swept)[3::20]:
    found = call(f"optimize {common} --budget area={area}")
    assert found["cost"]["area"] <= area and found["cycles"]["interval"] <= 1.05 * min(i for i, _, a in swept if a <= area), area
print(len(swept))
)"),
            "72\n");
}

TEST_F(Pipeline, TheSavedWinnerKeepsTheUsersKeysAndGivesTheReportedFigures) {
  EXPECT_EQ(script(kBranchyModel + R"(
found = call("optimize m.onnx --input x.npy --labels labels.npy --device xc7 --clock 80MHz --budget dsp=24,logic=7000 --min-sqnr 25 "
             "--rounding rnd_zero --layer 'bran*:algorithm=minimal' --layer 0:parallel-inputs=3 --save best.toml --html best.html")
assert found["meets_budget"] and found["budget"]["fits"] and found["error"]["sqnr_db"] >= 25
assert found["layers"][1]["design"]["algorithm"] == "minimal" and "algorithm" not in found["layers"][1]["options"]
assert all("rounding" not in layer["options"] for layer in found["layers"]) and "parallel-inputs" not in found["layers"][0]["options"]
assert all(layer["design"]["algorithm"] == "direct" for layer in found["direct"]["layers"])
again = call("net m.onnx best.toml")
assert all(again[key] == found[key] for key in ["cycles", "cost", "error", "accuracy", "budget"])
np.save("other.npy", x[:3] / 8)
formats = lambda result: [layer["design"]["formats"] for layer in result["layers"]]
assert formats(call("net m.onnx best.toml --input other.npy --limit 3")) == formats(found)
np.save("many.npy", np.tile(x, (3, 1, 1, 1)))
open("limited.toml", "w").write("limit = 30\n" + open("best.toml").read().replace("labels =", "# labels ="))
assert call("export verilog m.onnx limited.toml --input many.npy --to many")["images"]["run"] == 20
call("export verilog m.onnx best.toml --limit 2 --to rtl")
page = open("best.html").read()
print(subprocess.run("make -s -C rtl lint test", shell=True, capture_output=True, text=True).stdout.count("PASS"), "frames a second" in page, 'class="pipeline"' in page)
)"),
            "1 True True\n");
}

TEST_F(Pipeline, ReportsTheLossOnImagesThatTheSearchHasNotSeen) {
  const std::string command = "minfilt optimize \"$SOURCE\"/examples/lenet5-fashion.onnx --input " + kFashion +
                              "images-idx3-ubyte.gz --labels " + kFashion +
                              "labels-idx1-ubyte.gz --max-accuracy-loss 3 --budget area=900000 --json "
                              "--algorithm direct --outputs 1 --fold 1 ";
  const Finished run = folder_.run(command + "--limit 200");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_EQ(run.json("/held_out/images/run"), "40");
  EXPECT_EQ(run.json("/images/run"), "200");
  EXPECT_GE(std::stod(run.json("/accuracy/fixed")), std::stod(run.json("/accuracy/reference")) - 0.03);
  EXPECT_THAT(folder_.run(command + "--limit 8").err, HasSubstr("with 8 images, the loss is known only to"));
}

TEST_F(Pipeline, TheSearchIsFairToTheDirectRival) {
  EXPECT_EQ(script(kBranchyModel + R"(
common = "optimize m.onnx --input x.npy --labels labels.npy --max-accuracy-loss 10 --device xc7 --clock 100MHz --fold 1 --outputs 2 --multipliers logic "
for question in ["--budget logic=7000", "--min-fps 200000"]:
    free, alone = call(common + question), call(common + question + " --algorithm direct")
    merit = lambda found: (0 if "fps" in question else found["cycles"]["interval"], found["cost"]["area"])
    print(merit(free) <= merit(free["direct"]) <= merit(alone), (free["direct_near_miss"] or 0) < free["direct"]["cycles"]["interval"])
)"),
            "True True\nTrue True\n");
}

TEST_F(Pipeline, WithARateItFindsTheCheapestDesign) {
  make_two_layers();
  EXPECT_EQ(script(R"(
common = "optimize m.onnx --device xc7 --clock 100MHz --word-length 8 --min-fps "
slow, fast, fewest = call(common + "100000"), call(common + "1000000"), call(common + "1000000 --minimize dsp")
print(slow["fps"] >= 1e5, fast["fps"] >= 1e6, slow["cost"]["area"] < fast["cost"]["area"], fewest["cost"]["dsp"])
)"),
            "True True True 0\n");
}

TEST_F(Pipeline, IfNothingFitsItNamesTheResourceAndTheLayer) {
  make_two_layers();
  for (const auto& [options, words] : {
           std::pair("--budget logic=50,dsp=99", "LUTs of logic of 50, and the layer 'first.3x3' takes most"),
           {"--budget dsp=1 --multipliers dsp", "2 DSP blocks of 1, and the layer"},
           {"--min-fps 1e8 --clock 100MHz", "on a chip of any size, an image takes at least"},
           {"--budget logic=99999 --clock 3GHz", "': the design cannot meet the clock"},
           {"--budget logic=9999 --input x.npy --word-length 4 --min-sqnr 60", "its noisiest layer is"},
       }) {
    const Finished run = folder_.run(std::string("minfilt optimize m.onnx --device xc7 --save out.toml ") + options);
    EXPECT_EQ(run.status, 1) << options;
    EXPECT_THAT(run.err, HasSubstr(words));
    EXPECT_FALSE(std::filesystem::exists(folder_.path("out.toml")));
  }
}

TEST_F(Pipeline, RefusesAnIncompleteQuestion) {
  make_two_layers();
  for (const auto& [options, words] : {
           std::pair("", "give the chip, such as --budget"),
           {"--budget luts=5", "--budget"},
           {"--budget dsp=-1", "--budget"},
           {"--budget dsp=0,dsp=9", "dsp has two limits"},
           {"--min-fps 100", "give --clock too"},
           {"--budget dsp=9 --min-sqnr 30", "give --input too"},
           {"--budget dsp=9 --input x.npy --max-accuracy-loss 1", "give --labels"},
           {"--budget dsp=9 --accelerator layers", "builds a pipeline"},
           {"--budget dsp=9 --multipliers shift-add", "needs constants"},
           {"--budget dsp=9 --taps 3", "--taps"},
       }) {
    const Finished run = folder_.run(std::string("minfilt optimize m.onnx ") + options);
    EXPECT_EQ(run.status, 2) << options;
    EXPECT_THAT(run.err, HasSubstr(words));
  }
}

}  // namespace
}  // namespace minfilt::test
