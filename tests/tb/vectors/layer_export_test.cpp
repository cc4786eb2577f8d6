#include <gmock/gmock.h>

#include <filesystem>
#include <regex>
#include <sstream>

#include "models/numeric/text.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

const std::string kFashionImages = "/usr/share/datasets/fashion-mnist/t10k-images-idx3-ubyte.gz";
const std::string kExportLenet = "minfilt export verilog \"$SOURCE\"/examples/lenet5-fashion.onnx ";

class LayerExport : public testing::Test {
 protected:
  void SetUp() override {
    if (folder_.python("import onnx").status != 0) GTEST_SKIP() << "python3-onnx is missing";
  }

  /// Writes m.onnx.
  void make_model(const std::string& shape) const {
    ASSERT_EQ(folder_.run("/usr/bin/python3 \"$SOURCE\"/scripts/one_layer_model.py m.onnx " + shape).err, "");
  }

  Scratch folder_;
};
using HdlLayer = LayerExport;

TEST_F(HdlLayer, LenetsSecondConvolutionPassesUnderVerilatorOnRealImages) {
  if (!std::filesystem::exists(kFashionImages)) GTEST_SKIP() << "dataset-fashion-mnist is missing";
  const std::string options =
      " --parallel-inputs 2 --parallel-outputs 4 --word-length 8 --limit 20 --json --input " + kFashionImages;
  const Finished exported = folder_.run(kExportLenet + "--only-layer conv2 --to d" + options);
  const Finished net = folder_.run("minfilt net \"$SOURCE\"/examples/lenet5-fashion.onnx" + options);
  EXPECT_EQ(exported.json("/design"), net.json("/layers/1/design"));
  EXPECT_EQ(exported.number("/vectors/0/cycles"), net.number("/layers/1/cycles/total"));
  EXPECT_EQ(exported.number("/resources/multipliers"), 2 * 4 * 49);
  const Finished test = folder_.run("! grep -r lint_off d && make -s -C d lint test SIM=verilator");
  EXPECT_EQ(test.status, 0) << test.err;
  EXPECT_THAT(test.out, HasSubstr("PASS"));
}

TEST_F(LayerExport, TheFirstTrialOfAFoldedLayerRunsToItsEnd) {
  make_model("in=4x9x9,out=4,taps=3x3");
  const std::string options = " m.onnx --word-length 8 --parallel-inputs 2 --parallel-outputs 2 --fold 8 --json";
  const Finished exported = folder_.run("minfilt export verilog --to d" + options);
  EXPECT_EQ(exported.number("/vectors/0/outputs"), 4 * 7 * 7);
  EXPECT_EQ(exported.number("/vectors/0/cycles"),
            folder_.run("minfilt net" + options).number("/layers/0/cycles/total"));
}

// The script knows only what docs/layers.md says of the beats.
TEST_F(LayerExport, TheVectorsHoldTheImageAndNumPysConvolutionOfIt) {
  make_model("in=6x7x9,out=4,taps=3x3,pad=1,groups=2");
  ASSERT_EQ(
      folder_.python("np.save('x.npy', np.random.RandomState(2).randint(-128, 128, (1, 6, 7, 9)).astype('f4'))").err,
      "");
  const Finished exported = folder_.run(
      "minfilt export verilog m.onnx --input x.npy --input-format int8 --weight-format Q2.6 --bias-format Q2.6 "
      "--output-format Q18.6 --parallel-inputs 2 --parallel-outputs 2 --to d");
  ASSERT_EQ(exported.err, "");
  const Finished checked = folder_.python(R"(
import onnx, onnx.numpy_helper
w, b = (np.floor(onnx.numpy_helper.to_array(t) * 64 + 0.5) for t in onnx.load("m.onnx").graph.initializer)
x = np.load("x.npy")[0]
def read(path, bits, channels, passes):
    lines = [line.split() for line in open(path)][:4 * 5 * 2 * passes]
    codes = np.array([[(int(c, 16) ^ 1 << bits - 1) - (1 << bits - 1) for c in line[2::2]] for line in lines])
    used = np.array([[k == "1" for k in line[1::2]] for line in lines])
    order = lambda a: a.reshape(4, 5, 2, passes, 2, 2, 2).transpose(2, 3, 4, 0, 5, 1, 6).reshape(2, 2 * passes, 8, 10)
    assert order(used)[:, :channels, :7, :9].all() and used.sum() == 2 * channels * 7 * 9
    return order(codes)[:, :channels, :7, :9].reshape(-1, 7, 9)
windows = np.lib.stride_tricks.sliding_window_view(np.pad(x, ((0, 0), (1, 1), (1, 1))), (3, 3), (1, 2))
y = np.einsum("gcyxij,gkcij->gkyx", windows.reshape(2, 3, 7, 9, 3, 3), w.reshape(2, 2, 3, 3, 3)).reshape(4, 7, 9)
print((read("d/tb/inputs.hex", 8, 3, 2) == x).all(), (read("d/tb/outputs.hex", 24, 2, 1) == y + b[:, None, None]).all())
)");
  EXPECT_EQ(checked.out + checked.err, "True True\n");
}

TEST_F(HdlLayer, TheTestbenchFailsWhenAnyOperatorOrAMemoryIsChanged) {
  make_model("in=3x12,out=3,taps=3,pad=1");
  ASSERT_EQ(
      folder_
          .run("minfilt export verilog m.onnx --word-length 6 --parallel-inputs 2 --parallel-outputs 2 --name f --to d")
          .status,
      0);
  const std::regex operators(R"( (\+|-|\*|&&) )");
  const std::map<std::string, std::string> changed{{"+", "-"}, {"-", "+"}, {"*", "+"}, {"&&", "||"}};
  int mutants = 0;
  for (const std::string path : {"d/rtl/f_group.v", "d/rtl/f_column.v"}) {
    const std::string rtl = folder_.read(path);
    for (auto match = std::sregex_iterator(rtl.begin(), rtl.end(), operators); match != std::sregex_iterator();
         ++match, ++mutants) {
      folder_.write(path, std::string(rtl).replace(match->position(1), match->length(1), changed.at(match->str(1))));
      EXPECT_THAT(folder_.run("make -s -C d test").out, StartsWith("FAIL: cycle"))
          << rtl.substr(match->position() - 40, 80);
    }
    folder_.write(path, rtl);
  }
  EXPECT_GE(mutants, 8 + 8 + 8 + 4 + 2);
  for (const std::string file : {"rtl/f_g0_o1_coefficients.mem", "rtl/f_g0_o0_biases.mem", "coefficients.mem"}) {
    const std::string damage = "cp -r d e && cd e && sed -i '/^[0-9a-f]/y/0123456789abcdef/123456789abcdef0/' " + file;
    EXPECT_THAT(folder_.run("rm -rf e && " + damage + " && make -s test").out, StartsWith("FAIL: cycle")) << file;
  }
}

TEST_F(HdlLayer, DeepCoefficientsBecomeTheBlockRamsOfTheEstimateAndStillPass) {
  make_model("in=24x6,out=24,taps=2");
  const std::string options = " m.onnx --word-length 8 --parallel-inputs 1 --parallel-outputs 1 --device xc7";
  const Finished net = folder_.run("minfilt net --synthesize --json" + options);
  EXPECT_GT(net.number("/layers/0/synthesis/block_rams"), 0);
  for (const std::string figure : {"dsp", "block_rams"})
    EXPECT_EQ(net.number("/layers/0/cost/" + figure), net.number("/layers/0/synthesis/" + figure));
  EXPECT_THAT(folder_.run("minfilt net --synthesize" + options).out,
              testing::ContainsRegex("DSP +Yosys +block RAMs +Yosys"));

  // Yosys finds the memories' files beside the Verilog, from any folder.
  ASSERT_EQ(folder_.run("minfilt export verilog --name f --to d" + options).status, 0);
  const Finished simulated = folder_.run(
      "yosys -q -p 'read_verilog d/rtl/*.v; hierarchy -top f; proc; flatten; opt; memory -nomap; write_verilog -noattr "
      "d/n.v' && cd d && "
      "rm rtl/*.mem && "
      "iverilog -g2012 -DNETLIST -s f_tb -o sim n.v tb/f_tb.v && vvp -n sim");
  EXPECT_THAT(simulated.out, HasSubstr("PASS")) << simulated.err;
}

TEST_F(LayerExport, ALayerNeedsOnlyWhatComesBeforeItAndKeepsItsNormalization) {
  ASSERT_EQ(folder_
                .python(R"(
import onnx
from onnx import helper as h, numpy_helper
ones = lambda *shape: np.ones(shape, "f4")
constants = dict(w=ones(2, 1, 3, 3), v=ones(1, 2, 1, 1), scale=ones(2) / 4, zero=ones(2) * 0, one=ones(2))
nodes = [h.make_node("Conv", ["x", "w"], ["a"], "first"), h.make_node("BatchNormalization", "a scale one zero one".split(), ["b"]),
         h.make_node("Sin", ["b"], ["c"]), h.make_node("Conv", ["c", "v"], ["y"], "second")]
graph = h.make_graph(nodes, "g", [h.make_tensor_value_info("x", 1, [1, 1, 5, 5])], [h.make_tensor_value_info("y", 1, None)],
                     [numpy_helper.from_array(value, name) for name, value in constants.items()])
onnx.save(h.make_model(graph, opset_imports=[h.make_opsetid("", 13)]), "m.onnx")
np.save("x.npy", ones(1, 1, 5, 5))
)")
                .err,
            "");
  const std::string command =
      "minfilt export verilog m.onnx --algorithm direct --weight-format Q2.6 --layer second:outputs=3 --json --to d "
      "--only-layer ";
  const Finished first = folder_.run(command + "first --input x.npy");
  EXPECT_EQ(first.json("/folded_normalization"), "true") << first.err;
  EXPECT_EQ(folder_.run("grep -c '^0*10$' d/coefficients.mem").out, "18\n");
  EXPECT_THAT(folder_.run(command + "second --input x.npy").refusal(), HasSubstr("unsupported operators: Sin"));
  EXPECT_EQ(folder_.run(command + "second").number("/resources/multipliers"), 2 * 9);
}

TEST_F(LayerExport, WarnsOfFormatsThatRuinTheLayer) {
  const std::string command =
      kExportLenet + "--only-layer 1 --parallel-inputs 1 --parallel-outputs 1 --to d --input-format Q1.7 ";
  EXPECT_EQ(folder_.run(command + "--weight-format 8").err, "");
  EXPECT_THAT(folder_.run(command + "--weight-format sfix8_E2").err, HasSubstr("every weight is 0"));
  EXPECT_THAT(folder_.run(command + "--weight-format Q-3.11").err, HasSubstr("in the weight or bias format"));
  ASSERT_EQ(folder_.python("np.save('x.npy', np.full((1, 1, 28, 28), 255, 'u1'))").err, "");
  const Finished clipped = folder_.run(command + "--input x.npy");
  EXPECT_THAT(clipped.err, HasSubstr("'conv1' has overflows: 784 in the input format"));
  EXPECT_THAT(clipped.out, HasSubstr("On 1 image, the layer has"));
}

TEST_F(LayerExport, HundredsOfColumnsNeedFewOpenFiles) {
  make_model("in=1x3,out=200,taps=1");
  ASSERT_EQ(folder_.run("ulimit -n 64; minfilt export verilog m.onnx --word-length 4 --to d").status, 0);
  EXPECT_EQ(folder_.run("ls d/rtl/*.mem | wc -l").out, "400\n");
  EXPECT_THAT(folder_.run("minfilt export verilog m.onnx --parallel-outputs 100 --to d").err,
              HasSubstr("199 more .mem files"));
}

TEST_F(LayerExport, BadRequestsAreRefusedAndLeaveNothing) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "give --only-layer with a name, such as 'conv1'"},
      {"--only-layer conv3", "no convolution 'conv3'"},
      {"--only-layer 0 --taps 3", "--taps is for filters"},
      {"--only-layer 0 --bake-weights", "--bake-weights is for filters"},
      {"--only-layer 0 --output y.npy", "an option of"},
      {"--only-layer 0 --name advance", "names a signal"},
      {"--only-layer 1 --algorithm direct --outputs 6", "give --parallel-inputs and --parallel-outputs"},
      {"--only-layer 1 --synthesize", "layer 'conv2': --synthesize: the design has"}};
  for (const auto& [arguments, words] : cases) {
    const Scratch folder;
    const Finished run = folder.run((kExportLenet + "--to d ").append(arguments));
    EXPECT_EQ(run.status, 2) << arguments;
    EXPECT_THAT(run.err, HasSubstr(words)) << arguments;
    EXPECT_THAT(folder.names(), testing::IsEmpty()) << arguments;
  }
  EXPECT_THAT(folder_.run("minfilt export verilog --only-layer 0 --to d").refusal(), HasSubstr("name the model first"));
  EXPECT_THAT(folder_.run("minfilt export svg m.onnx --to d.svg").refusal(), HasSubstr("only verilog takes a model"));
}

// Yosys needs many minutes for the report, so its counts are taken from there, and only the estimates are made anew.
TEST_F(HdlLayer, TheReportHoldsTodaysEstimatesAndTheyMeetTheTargets) {
  std::istringstream report(read_file(MINFILT_SOURCE_DIR "/reports/cost-against-yosys.md"));
  int layers = 0;
  int equal_memories = 0;
  for (std::string line; std::getline(report, line);) {
    if (!detail::starts_with(line, "| `in=")) continue;
    const std::vector<std::string_view> cells = detail::split(line, '|');
    const auto cell = [&cells](size_t index) { return std::stod(std::string(cells.at(index))); };
    const std::string words(cells[1].substr(1, cells[1].size() - 2));
    make_model(words.substr(0, words.find(' ')));
    const Finished net = folder_.run("minfilt net m.onnx --device xc7 --json" + words.substr(words.find(' ')));
    EXPECT_EQ(net.number("/layers/0/cost/dsp"), cell(2)) << line;
    EXPECT_EQ(net.number("/layers/0/cost/block_rams"), cell(4)) << line;
    EXPECT_EQ(net.number("/layers/0/cost/logic"), cell(6)) << line << "\nRun scripts/check_costs.sh";
    EXPECT_EQ(cell(2), cell(3)) << line;
    ++layers;
    equal_memories += cell(4) == cell(5) ? 1 : 0;
  }
  EXPECT_GE(layers, 12);
  EXPECT_GE(equal_memories * 10, layers * 9);
}

}  // namespace
}  // namespace minfilt::test
