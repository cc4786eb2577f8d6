#include <gmock/gmock.h>

#include <algorithm>

#include "models/circuit/filter.h"
#include "tb/vectors/verilog_folder.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::ContainsRegex;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;

constexpr const char* kWorkedExample = "minfilt export verilog --weights 3,1,1 --input 5,-3,7,2 --input-format int8";

TEST(Export, TheVectorsAndCoefficientsAreTheWorkedExamples) {
  const Scratch folder;
  ASSERT_EQ(folder.run(std::string(kWorkedExample) + " --to a/b").status, 0);
  EXPECT_EQ(folder.run("cd a/b && find . -type f | LC_ALL=C sort | xargs").out,
            "./Makefile ./coefficients.h ./coefficients.mem ./rtl/minfilt_datapath.v "
            "./rtl/minfilt_datapath_controller.v ./tb/check_header.c ./tb/cycles.txt "
            "./tb/inputs.hex ./tb/minfilt_datapath_tb.v ./tb/outputs.hex ./tb/reloads.hex\n");
  EXPECT_THAT(folder.read("a/b/tb/inputs.hex"), StartsWith("0  1 05  1 fd\n1  1 07  1 02\n"));
  EXPECT_THAT(folder.read("a/b/tb/outputs.hex"), StartsWith("1  1 0013  1 0000\n"));
  // The coefficients are 3, 2.5, 1.5 and 1. The halves have a fraction bit.
  EXPECT_EQ(folder.run("grep -o '^[0-9a-f]*' a/b/coefficients.mem | xargs").out, "03 05 03 01\n");
}

TEST(Export, TheVectorsTakeAsManyCyclesAsARun) {
  for (const std::string design : {"--taps 7 --input noise:301", "--taps 3x3 --input noise:9x14 --padding same"}) {
    const Scratch folder;
    const std::string traffic = " --input-gaps 0.2 --output-stalls 0.6 --json";
    const Finished exported = folder.run(("minfilt export verilog --to d " + design).append(traffic));
    const Finished stalled = folder.run(("minfilt run " + design).append(traffic));
    EXPECT_EQ(exported.number("/vectors/0/cycles"), folder.run("minfilt run --json " + design).number("/cycles/total"));
    EXPECT_EQ(exported.number("/vectors/1/cycles"), stalled.number("/cycles/total"));
    EXPECT_EQ(exported.number("/vectors/1/outputs"), stalled.number("/samples/out"));
  }
}

TEST(Export, ALargeImagesVectorsAreSmallAndTakeAsManyCyclesAsARun) {
  const Scratch folder;
  const std::string design = " --taps 3x3 --input-format uint8 --weight-format int8 --image 400x1400 --json";
  const Finished exported = folder.run("minfilt export verilog --to d" + design);
  EXPECT_EQ(exported.number("/vectors/0/cycles"),
            folder.run("minfilt run --engine fast" + design).number("/cycles/total"));
  EXPECT_EQ(exported.number("/vectors/0/outputs"), 398 * 1398);
  EXPECT_LT(std::stoi(folder.run("cat d/tb/* | wc -c").out), 4'000'000);
}

TEST(Export, EveryNodeOfTheModelIsASignalOfTheSameName) {
  const Scratch folder;
  const std::string design =
      " --algorithm toom-cook --taps 6 --block 3 --outputs 3 --share-adders --pipeline full --output-format 12";
  ASSERT_EQ(folder.run("minfilt export verilog --input noise:9 --name f --to d" + design).status, 0);
  const std::string nodes = "minfilt show --netlist" + design + " | grep -oP '^\\w+(?=: )' | sort";
  EXPECT_GT(std::stoi(folder.run(nodes + " | wc -l").out), 100);
  EXPECT_EQ(folder.run("comm -23 <(" + nodes + R"() <(grep -oP '^  (wire|reg).*?\] \K\w+' d/rtl/f.v | sort))").out, "");
}

TEST(Export, BakedWeightsAreConstantsAndHaveNoPort) {
  const Scratch folder;
  ASSERT_EQ(folder.run(std::string(kWorkedExample) + " --bake-weights --name f --to d").status, 0);
  EXPECT_THAT(folder.read("d/rtl/f.v"), ContainsRegex("localparam signed .4:0. c1 = 5'sh05;"));
  EXPECT_THAT(folder.read("d/rtl/f.v"), Not(HasSubstr("coeff_")));
}

TEST(Export, WarnsOfWhatTheUserDidNotChooseButTheHardwareDependsOn) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"--weights 0.1,0.05,0.02 --weight-format 12 --input noise:9", "--weight-format Q-2.14"},
      {"--taps 3 --bake-weights --input noise:9", "are noise"},
      {"--taps 1x1 --input-format 2 --weight-format 2", "images of 100x100"},
      {"--taps 3 --input-format 18 --weight-format 18 --device xc7 --input noise:9", "DSP cliff"}};
  for (const auto& [options, words] : cases)
    EXPECT_THAT(Scratch().run("minfilt export verilog --to d " + options).err, HasSubstr(words));
  EXPECT_EQ(Scratch().run(std::string(kWorkedExample) + " --weight-format int8 --to d").err, "");
}

TEST(Export, BadRequestsAreRefusedAndLeaveNothing) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"--taps 3 --to d", "say what to export"},
      {"vhdl --taps 3 --to d", "verilog, svg, dot or device"},
      {"verilog --taps 3", "give --to FOLDER"},
      {"verilog --taps 3 --to -", "name a folder"},
      {"verilog --taps 3 --to d --name 3x3", "start with a letter"},
      {"verilog --taps 3 --to d --name 'a; rm b'", "start with a letter"},
      {"verilog --taps 3 --to d --name ../up", "start with a letter"},
      {"verilog --taps 3 --to d --name logic", "reserved word"},
      {"verilog --taps 3 --to d --name p0", "names a signal"},
      {"verilog --taps 5 --to d/e --input 1,2", "5"},
      {"verilog --taps 3 --to d --input noise:1e9", "test vectors hold up to 16777216"},
      {"verilog --taps 3 --to /dev/null/d", "this is a file"},
      {"verilog --taps 3x3 --to d --image 1080", "such as 1080x1920"},
      {"verilog --taps 3x3 --to d --image 9x9 --input noise:9x9", "only one of the two"},
      {"verilog --taps 3 --to d --image 9x9", "give --taps RxC"},
      {"verilog --taps 3 --to d --parallel-inputs 2", "name the model first"},
      {"svg --taps 3", "give --to FILE"},
      {"svg --taps 3 --to d.svg --json", "only verilog"},
      {"svg --taps 3 --to d.pdf", "rsvg-convert"},
      {"svg --taps 999 --to d.svg", "export dot"},
      {"device --to d.toml", "give --device NAME"}};
  for (const auto& [arguments, words] : cases) {
    const Scratch folder;
    EXPECT_THAT(folder.run(caps(256) + "minfilt export " + arguments).refusal(), HasSubstr(words)) << arguments;
    EXPECT_THAT(folder.names(), IsEmpty()) << arguments;
  }
}

TEST(Export, ReplacesItsOwnFilesAndNoOthers) {
  const Scratch folder;
  const std::string command = std::string(kWorkedExample) + " --weight-format int8 --to .";
  folder.write("Makefile", "mine\n");
  EXPECT_THAT(folder.run(command).refusal(), HasSubstr("did not write this file"));
  EXPECT_THAT(folder.names(), ElementsAre("Makefile"));
  EXPECT_EQ(folder.read("Makefile"), "mine\n");

  ASSERT_EQ(folder.run("rm Makefile && " + command + " --name old").status, 0);
  const Finished again = folder.run(command);
  EXPECT_EQ(again.status, 0);
  EXPECT_THAT(again.err, HasSubstr("rtl/old.v: an earlier export left this"));
  EXPECT_THAT(folder.run("minfilt export verilog --weights coefficients.mem --weight-format int8 --to .").refusal(),
              HasSubstr("would overwrite the file of --weights"));
}

TEST(Export, AFullDiskLeavesTheEarlierExportWhole) {
  const Scratch folder;
  ASSERT_EQ(folder.run(std::string(kWorkedExample) + " --to d && cp -r d before").status, 0);
  EXPECT_THAT(folder.run("ulimit -f 100; minfilt export verilog --taps 5 --to d").refusal(),
              HasSubstr("free some space"));
  EXPECT_EQ(folder.run("diff -r d before").status, 0);
}

TEST(Export, AFilesNameStaysInsideItsComment) {
  const Scratch folder;
  ASSERT_EQ(folder
                .run("cp \"$SOURCE/examples/karatsuba-3.toml\" $'a\\nwire b;\\\\.toml' && "
                     "minfilt export verilog --algorithm a*.toml --input noise:9 --name f --to d")
                .status,
            0);
  EXPECT_THAT(folder.read("d/rtl/f.v"), ContainsRegex("\n// Design: a[^\n]*wire b;"));
}

TEST(Export, TellsItsProgressInSmallStepsToTheEnd) {
  const Netlist netlist = build_netlist({});
  const circuit::Circuit circuit = circuit::build_circuit(netlist);
  std::vector<double> shares{0};
  tb::Workspace workspace;
  workspace.on_progress = [&shares](uint64_t, std::optional<double> share) { shares.push_back(share.value()); };
  const Scratch folder;
  tb::write_verilog_folder(
      {folder.path("d"), {circuit}, tb::plan_tests(netlist, {1, 2, 3}, std::vector<int64_t>(99), {})}, workspace);
  const auto is_a_leap = [](double from, double to) { return to < from || to > from + 0.01; };
  EXPECT_EQ(std::adjacent_find(shares.begin(), shares.end(), is_a_leap), shares.end());
  EXPECT_NEAR(shares.back(), 1, 0.05);
}

TEST(Export, DiagramsGoToAFileOrToStandardOutput) {
  const Scratch folder;
  ASSERT_EQ(folder.run("minfilt export svg \"$SOURCE/configs/minimal-5.toml\" --to d.svg").status, 0);
  EXPECT_EQ(folder.run("minfilt export svg \"$SOURCE/configs/minimal-5.toml\" --to -").out, folder.read("d.svg"));
  EXPECT_THAT(folder.read("d.svg"), HasSubstr("7 multipliers"));
  EXPECT_EQ(folder.run("minfilt export dot --taps 5 --to - | grep -c 'class=\"\\?multiplier'").out, "7\n");
}

}  // namespace
}  // namespace minfilt::test
