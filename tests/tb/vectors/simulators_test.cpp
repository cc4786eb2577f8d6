#include <gmock/gmock.h>

#include <regex>

#include "models/circuit/filter.h"
#include "models/circuit/layer.h"
#include "models/circuit/network.h"
#include "tb/vectors/firmware.h"
#include "tb/vectors/verilog_folder.h"
#include "tests/support/draw_network.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

const std::vector<std::string> kFamilies{"minimal",         "direct --outputs 3",
                                         "symmetric",       "toom-cook --outputs 3",
                                         "ffa --outputs 3", "\"$SOURCE/examples/karatsuba-3.toml\" --block 3"};
const std::vector<std::string> kPipelines{"none", "stage", "full"};
const std::vector<std::string> kRoundings{"trn", "trn_zero", "rnd", "rnd_zero", "rnd_min_inf", "rnd_inf", "rnd_conv"};
const std::vector<std::string> kOverflows{"wrap", "sat", "sat_zero", "sat_sym", "wrap_sm"};

/// In this design every stage rounds, and can overflow.
constexpr const char* kLossy =
    " --input-format int7 --weight-format int6 --preadd-format sfix6_E1 --coeff-format int5 --product-format sfix7_E4"
    " --sum-format sfix6_E5 --output-format sfix3_E7";

void expect_pass(const Finished& finished, const std::string& design) {
  EXPECT_EQ(finished.status, 0) << design;
  // The lint of Verilator 5.032 prints a report first, in lines that start with a dash.
  EXPECT_THAT(finished.out, testing::ContainsRegex("^(- [^\n]*\n)*PASS")) << design;
  EXPECT_EQ(finished.err, "") << design;
}

void expect_clean_and_equal(const std::string& options, const std::string& simulator = "icarus") {
  const Scratch folder;
  ASSERT_EQ(folder.run("minfilt export verilog --to 'my rtl' " + options).status, 0) << options;
  expect_pass(
      folder.run("cd 'my rtl' && ! grep -r lint_off rtl && verilator --lint-only -Wall rtl/*.v && make -s test SIM=" +
                 simulator),
      options);
}

class HdlFamily : public testing::TestWithParam<int> {};

TEST_P(HdlFamily, EqualsTheModelInEveryPipelineStyle) {
  for (const std::string& pipeline : kPipelines) {
    const std::string design = "--algorithm " + kFamilies.at(GetParam()) + " --pipeline " + pipeline;
    expect_clean_and_equal(design + " --taps 6 --input noise:41" + (pipeline == "full" ? " --share-adders" : ""));
    if (pipeline == "stage") expect_clean_and_equal(design + " --taps 3x3 --input noise:7x9 --input-format uint8");
  }
}
INSTANTIATE_TEST_SUITE_P(Each, HdlFamily, testing::Range(0, static_cast<int>(kFamilies.size())));

class HdlRounding : public testing::TestWithParam<int> {};

TEST_P(HdlRounding, EqualsTheModelWithEveryOverflowMode) {
  const std::string design =
      "--taps 3 --input noise:100 --rounding " + kRoundings.at(GetParam()) + kLossy + " --overflow ";
  for (const std::string& overflow : kOverflows) expect_clean_and_equal(design + overflow);
}

// A build takes seconds, so these few designs hold each family, mode and style between them.
TEST_P(HdlRounding, EqualsTheModelUnderVerilator) {
  const size_t index = GetParam();
  expect_clean_and_equal("--algorithm " + kFamilies[index % kFamilies.size()] + " --rounding " + kRoundings[index] +
                             " --overflow " + kOverflows[index % kOverflows.size()] + " --pipeline " +
                             kPipelines[index % kPipelines.size()] + kLossy +
                             (index % 3 == 0 ? " --taps 3x3 --input noise:8x11" : " --taps 6 --input noise:99") +
                             (index % 2 == 0 ? " --share-adders" : "") + (index == 4 ? " --bake-weights" : ""),
                         "verilator");
}
INSTANTIATE_TEST_SUITE_P(Each, HdlRounding, testing::Range(0, static_cast<int>(kRoundings.size())));

class HdlRandom : public testing::TestWithParam<int> {
 protected:
  static bool is_for_a_device() { return GetParam() >= 4; }
};

TEST_P(HdlRandom, DesignsEqualTheModel) {
  constexpr int kDesigns = 10;
  for (int seed = GetParam() * kDesigns; seed < (GetParam() + 1) * kDesigns; ++seed) {
    Draw draw(seed);
    Design design = draw.any_lossy_netlist(draw.one_in(4) && !is_for_a_device() ? 32 : 8).design;
    const Codes weights = draw.weights(design);
    if (draw.one_in(is_for_a_device() ? 2 : 4)) design.baked_weights = std::make_shared<const Codes>(weights);
    const Netlist netlist = is_for_a_device() ? draw.implemented(design) : build_netlist(design);
    const circuit::Circuit circuit = circuit::build_circuit(netlist);
    const Scratch folder;
    tb::Workspace workspace;
    tb::write_verilog_folder({folder.path("d"),
                              {circuit},
                              tb::plan_tests(netlist, weights, draw.samples(netlist), {}),
                              {},
                              tb::firmware_files(netlist, "f", weights, {})},
                             workspace);
    expect_pass(folder.run(std::string("yosys -q -p 'read_verilog d/rtl/*.v; hierarchy -check -auto-top; proc; check "
                                       "-assert' && make -s -C d lint test") +
                           (design.baked_weights ? "" : " header CFLAGS='-std=c99 -pedantic -Wall -Wextra -Werror'") +
                           (seed == 0 ? " SIM=verilator" : "")),
                "seed " + std::to_string(seed));
  }
}

TEST_P(HdlRandom, LayersEqualTheModel) {
  constexpr int kLayers = 6;
  for (int seed = GetParam() * kLayers; seed < (GetParam() + 1) * kLayers; ++seed) {
    Draw draw(seed);
    const LayerDesign design =
        seed % 3 == 0 ? draw.wide_layer() : draw.buildable_layer(seed % 4 == 0 && !is_for_a_device() ? 32 : 8, true);
    const Layer layer = is_for_a_device() ? draw.implemented(design) : build_layer(design);
    const LayerWeights weights = draw.weights(layer);
    const circuit::Circuit circuit = circuit::build_circuit(layer);
    const verilog::Hardware hardware{
        circuit, "f", "", circuit::memory_contents(circuit, layer, detail::transform_weights(layer, weights))};
    const Scratch folder;
    tb::Workspace workspace;
    tb::write_verilog_folder({folder.path("d"), hardware, tb::plan_tests(layer, weights, {}, {})}, workspace);
    expect_pass(folder.run("yosys -q -p 'read_verilog d/rtl/*.v; hierarchy -check -top f; proc; check -assert' && make "
                           "-s -C d lint test"),
                "seed " + std::to_string(seed));
  }
}

TEST_P(HdlRandom, NetworksEqualTheModel) {
  constexpr int kNetworks = 3;
  for (int seed = GetParam() * kNetworks; seed < (GetParam() + 1) * kNetworks; ++seed) {
    Draw draw(seed);
    const Dataflow dataflow = plan_dataflow(draw_network(draw));
    const circuit::Circuit circuit = circuit::build_circuit(dataflow);
    const verilog::Hardware hardware{circuit, "f", "", circuit::memory_contents(circuit, dataflow)};
    const Scratch folder;
    tb::Workspace workspace;
    tb::write_verilog_folder({folder.path("d"), hardware, tb::plan_tests(dataflow, {}, {})}, workspace);
    expect_pass(
        folder.run("cd d/rtl && yosys -q -p 'read_verilog *.v; hierarchy -check -top f; proc; check -assert' && "
                   "make -s -C .. lint test"),
        "seed " + std::to_string(seed));
  }
}
INSTANTIATE_TEST_SUITE_P(Seeded, HdlRandom, testing::Range(0, 8));

TEST(HdlLimits, LargeImagesEqualTheModel) {
  expect_clean_and_equal("--algorithm direct --taps 2x2 --image 131x130 --input-format 4 --weight-format 4");
  expect_clean_and_equal("--taps 3x3 --image 301x1001 --input-format uint8 --weight-format 6", "verilator");
}

TEST(HdlLimits, WiresOf128BitsEqualTheModel) {
  expect_clean_and_equal(
      "--taps 3 --input noise:20 --input-format int32 --weight-format uint32 --product-format "
      "'sc_fixed<120,66>' --output-format 'sc_ufixed<128,40>:sat'");
}

TEST(HdlStreams, AnImageSourceMayTieKeepLow) {
  const Finished run = Scratch().run(
      "minfilt export verilog --taps 3x3 --input noise:6x9 --input-format int8 --to d >/dev/null && "
      "sed -i \"s/[.]s_axis_tkeep(s_axis_tkeep)/.s_axis_tkeep(4'b0)/w changed\" $(grep -rlF '.s_axis_tkeep(' d) && "
      "test -s changed && make -s -C d test SIM=icarus");
  expect_pass(run, "tkeep tied low");
}

TEST(HdlStreams, AnEmptyLastBeatGivesNoOutputAndStillEndsTheStream) {
  const Scratch folder;
  folder.write("bench.v", R"(module bench;
  reg clock = 0, running = 0, valid = 0, last = 0;
  reg [1:0] keep;
  reg [15:0] data;
  wire ready, out_valid, out_last;
  wire [3:0] out_keep;
  wire [31:0] out;
  f filter(clock, running, valid, ready, last, keep, data, out_valid, 1'b1, out_last, out_keep, out);
  always #5 clock = !clock;
  always @(posedge clock) if (out_valid) begin
    if (out_keep[0]) $write("%0d ", out[15:0]);
    if (out_keep[2]) $write("%0d ", out[31:16]);
    if (out_last) $write("end ");
  end
  task send(input [15:0] samples, input is_empty);
    begin
      {valid, last, keep, data} <= {1'b1, is_empty, {2{!is_empty}}, samples};
      @(posedge clock) while (!ready) @(posedge clock);
      valid <= 0;
    end
  endtask
  initial begin
    @(posedge clock) running <= 1;
    send(16'h0201, 0); send(16'h0403, 0); send(16'h6464, 1);
    send(16'h6464, 1);
    send(16'h0605, 0); send(16'h6464, 1);
    repeat (10) @(posedge clock);
    $finish(0);
  end
endmodule
)");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"1", "1 2 3 4 end 5 6 end "}, {"1,1", "3 5 7 end 11 end "}, {"1,1,1", "6 9 end "}, {"1,1,1,1", "10 end "}};
  for (const auto& [weights, outputs] : cases) {
    const Finished run = folder.run(
        "minfilt export verilog --bake-weights --input noise:9 --input-format int8 --weight-format int8 "
        "--output-format int16 --name f --to d --weights " +
        weights + " >/dev/null && iverilog -o bench bench.v d/rtl/*.v && vvp -n bench");
    EXPECT_EQ(run.out + run.err, outputs) << weights;
  }
}

TEST(HdlComments, NoFilesNameBecomesAPragma) {
  for (const std::string name : {"verilator_k", "synopsys translate_off", "pragma protect begin_protected"}) {
    const Scratch folder;
    folder.write(name + ".toml", read_file(MINFILT_SOURCE_DIR "/examples/karatsuba-3.toml"));
    ASSERT_EQ(folder.run("minfilt export verilog --algorithm *.toml --input noise:9 --name verilator_f --to d").status,
              0);
    EXPECT_EQ(folder.run(R"(grep -rhiE '(//|/\*)\s*(verilator|synopsys|pragma)' d)").out, "");
    expect_pass(folder.run("make -s -C d lint test"), name);
  }
}

TEST(HdlTestbench, FailsWhenAnyOneOperatorIsChangedWhateverTheStimulus) {
  const Scratch folder;
  ASSERT_EQ(
      folder
          .run("minfilt export verilog --weights 0,0,0,0,0 --weight-format int6 --input impulse:8 --input-format int6"
               " --output-format sfix8_E3:rnd_conv:sat --name f --to d")
          .status,
      0);
  const std::string rtl = folder.read("d/rtl/f.v");
  const std::regex operators(R"( (\+|-|\*|&&|\|\||!=) )");
  const std::map<std::string, std::string> changed{{"+", "-"},   {"-", "+"},   {"*", "+"},
                                                   {"&&", "||"}, {"||", "&&"}, {"!=", "=="}};
  int mutants = 0;
  for (auto match = std::sregex_iterator(rtl.begin(), rtl.end(), operators); match != std::sregex_iterator(); ++match) {
    folder.write("d/rtl/f.v",
                 std::string(rtl).replace(match->position(1), match->length(1), changed.at(match->str(1))));
    const Finished test = folder.run("make -s -C d test");
    EXPECT_NE(test.status, 0) << rtl.substr(match->position() - 40, 80);
    EXPECT_THAT(test.out, StartsWith("FAIL: cycle"));
    ++mutants;
  }
  EXPECT_GE(mutants, 7 + 14 + 2);
}

TEST(HdlTestbench, FailsWhenAnyStageIgnoresStallsEvenForASmallImage) {
  for (const std::string options : {"--input noise:8x8", "--input noise:6x10 --bake-weights"}) {
    const Scratch folder;
    ASSERT_EQ(
        folder.run("minfilt export verilog --taps 3x3 --input-format 8 --weight-format 8 --name f --to d " + options)
            .status,
        0);
    const std::string rtl = folder.read("d/rtl/f.v");
    const std::string enable = "if (advance)";
    int mutants = 0;
    for (size_t at = rtl.find(enable); at != std::string::npos; at = rtl.find(enable, at + 1), ++mutants) {
      folder.write("d/rtl/f.v", std::string(rtl).replace(at, enable.size(), "if (1)"));
      EXPECT_THAT(folder.run("make -s -C d test").out, StartsWith("FAIL: cycle"))
          << options << ", stage " << mutants + 1;
    }
    EXPECT_EQ(mutants, 5);
  }
}

TEST(HdlTestbench, FailsOnAWrongCycleACoefficientOrADamagedVector) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"sed -i 's/&& has_outputs\\[3\\]/\\&\\& has_outputs[2]/' rtl/f_controller.v", "m_axis_tvalid is 1"},
      {"sed -i 's/&& has_outputs\\[3\\]/& \\&\\& last_ready/; s/^);/); reg last_ready; always @(posedge clock) "
       "last_ready <= out_ready;/' "
       "rtl/f_controller.v",
       "m_axis_tvalid is 0"},
      {"sed -i 's/(!out_valid || out_ready)/1/' rtl/f_controller.v", "s_axis_tready is 1"},
      {"sed -i 's/^03 /04 /' coefficients.mem", "m_axis_tdata of lane 0"},
      {"sed -i '$d' tb/outputs.hex", "tb/outputs.hex is missing, cut short"},
      {"sed -i '$d' tb/cycles.txt", "tb/cycles.txt is missing, cut short"}};
  for (const auto& [damage, words] : cases) {
    const Finished test =
        Scratch().run("minfilt export verilog --weights 3,1,1 --input noise:50 --name f --to d >/dev/null && cd d && " +
                      damage + " && make -s test");
    EXPECT_NE(test.status, 0) << damage;
    EXPECT_THAT(test.out, HasSubstr(words)) << damage;
  }
}

}  // namespace
}  // namespace minfilt::test
