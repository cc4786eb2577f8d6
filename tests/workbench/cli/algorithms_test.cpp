#include <gmock/gmock.h>

#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

constexpr const char* kMatrices = R"(B = [[1, 0, -1, 0], [0, 1, 1, 0], [0, -1, 1, 0], [0, 1, 0, -1]]
G = [[1, 0, 0], ["1/2", "1/2", "1/2"], [0.5, -0.5, 0.5], [0, 0, 1]]
A = [[1, 1, 1, 0], [0, 1, -1, -1]]
)";

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

TEST(Algorithms, AllGiveTheWorkedExample) {
  for (const std::string design : {"direct --outputs 5", "toom-cook --outputs 4", "toom-cook --points 0,1/3,-2",
                                   "ffa --outputs 3", "sfc --outputs 6", "toom-cook --outputs 4 --points best",
                                   "minimal --share-adders", "$SOURCE/examples/karatsuba-3.toml"}) {
    EXPECT_EQ(Scratch().run("minfilt run --weights 3,1,1 --input 5,-3,7,2 --output - --algorithm " + design).out,
              "19\n0\n")
        << design;
  }
}

TEST(Algorithms, AFileMayHoldMatricesForTwoDimensions) {
  if (!has_numpy()) GTEST_SKIP() << "NumPy is not installed";
  const Scratch folder;
  for (const std::string sizes : {"--taps 3x3 --outputs 4", "--taps 2x3 --outputs 5x3"}) {
    const std::string sfc = sizes + " --algorithm sfc --nesting joint";
    folder.run("minfilt show --json " + sfc + " > shown.json");
    folder.python(R"(
import json
open("m.toml", "w").writelines(f"{name} = {rows}\n" for name, rows in json.load(open("shown.json"))["matrices"].items())
)");
    const std::string run = "minfilt run --input noise:11x12 --json ";
    const Finished own = folder.run(run + "--algorithm m.toml");
    EXPECT_EQ(own.json("/samples"), folder.run(run + sizes + " --algorithm direct").json("/samples")) << own.err;
    EXPECT_EQ(own.json("/resources/multipliers"), folder.run(run + sfc).json("/resources/multipliers"));
  }
  EXPECT_THAT(folder.run("minfilt run --algorithm m.toml --taps 3x3").refusal(),
              HasSubstr("for 2x3 taps and 5x3 outputs, not 3x3"));
}

TEST(Algorithms, WithNarrowMultipliersASearchTakesSfcOrBetterPoints) {
  const std::string search =
      "minfilt optimize --taps 3 --input noise:500 --preadd-format 9:rnd --coeff-format 9:rnd --product-format exact "
      "--sum-format exact --output-format exact --scaling multiplier --minimize multipliers --json ";
  EXPECT_EQ(Scratch().run(search + "--outputs 6 --min-sqnr 35").json("/design/algorithm"), "\"sfc\"");
  // The default points give 31.9 dB.
  const Finished found = Scratch().run(search + "--outputs 4 --algorithm toom-cook --split 3 --min-sqnr 32.5");
  EXPECT_EQ(found.status, 0) << found.err;
  EXPECT_THAT(found.json("/design/points"), HasSubstr("1/2"));
}

TEST(Algorithms, ASearchSavesTheWidthsWhoseMultipliersHaveTheirOwnPoints) {
  const Scratch folder;
  const Finished found = folder.run(
      "minfilt optimize --taps 3 --outputs 6 --input noise:500 --min-sqnr 35 --scaling multiplier --algorithm sfc "
      "--save best.toml --json");
  ASSERT_EQ(found.status, 0) << found.err;
  EXPECT_EQ(folder.run("minfilt run best.toml --json").json("/samples"), found.json("/samples"));
}

TEST(Algorithms, AStrideKeepsEveryNthOutputWhateverThePadding) {
  for (const std::string padding : {"valid", "same", "full", "causal"}) {
    const std::string run = "minfilt run --taps 6 --input noise:50 --output - --padding " + padding;
    EXPECT_EQ(Scratch().run(run + " --stride 3").out, Scratch().run(run + " | awk 'NR % 3 == 1'").out) << padding;
  }
}

TEST(Algorithms, FoldingTakesBothSymmetriesAndNothingElse) {
  const std::string run = "minfilt run --algorithm symmetric --input 1,0,0,2,5 --output - --weights ";
  EXPECT_EQ(Scratch().run(run + "1,2,1").out, "1\n2\n9\n");
  EXPECT_EQ(Scratch().run(run + "1,0,-1").out, "1\n-2\n-5\n");
  EXPECT_THAT(Scratch().run(run + "1,2,3,4,1").refusal(), HasSubstr("w[1] is 2 and w[3] is 4"));
  EXPECT_THAT(Scratch().run(run + "1,5,-1").refusal(), HasSubstr("w[1] is 5 at the centre"));
  EXPECT_THAT(Scratch().run(run + "noise --taps 3").refusal(), HasSubstr("symmetric or antisymmetric"));
  EXPECT_EQ(Scratch().run("minfilt run --algorithm symmetric --taps 11 --json").number("/resources/multipliers"), 12);
}

TEST(Algorithms, SayWhatFoldingWouldTake) {
  EXPECT_THAT(Scratch().run("minfilt show --taps 11 --weights lowpass:0.2").out,
              HasSubstr("--algorithm symmetric would take 12 multipliers"));
  EXPECT_EQ(Scratch().run("minfilt run --weights '1,0,-1;2,0,-2;1,0,-1' --json").number("/folding/multipliers"), 16);
  EXPECT_THAT(Scratch().run("minfilt show --weights 1,2,3").out, Not(HasSubstr("symmetric")));
}

TEST(Algorithms, OneSweepHoldsAllFamiliesOnTheSameWeights) {
  const Finished swept = Scratch().run(
      "minfilt sweep --taps 12 --outputs 4 --block 3 --vary algorithm=direct,symmetric,toom-cook,ffa --json");
  const std::vector<int> multipliers{48, 24, 24, 27};
  for (size_t i = 0; i < multipliers.size(); ++i) {
    const std::string point = "/points/" + std::to_string(i);
    EXPECT_EQ(swept.number(point + "/resources/multipliers"), multipliers[i]);
    EXPECT_EQ(swept.json(point + "/samples"), swept.json("/points/0/samples"));
  }
}

TEST(Algorithms, BlocksAreCutFromEachPhase) {
  const std::string show = "minfilt show --json --algorithm toom-cook --taps 11 ";
  EXPECT_EQ(Scratch().run(show + "--block 4").json("/design/split"), R"("4+4+3")");
  EXPECT_EQ(Scratch().run(show + "--block 4 --stride 2").json("/design/split"), R"("4+2+4+1")");
  EXPECT_THAT(Scratch().run(show + "--block 4 --split 4+4+3").refusal(), HasSubstr("keep one"));
}

TEST(Algorithms, ShowGivesTheMatricesAndTheGrowth) {
  const Finished shown = Scratch().run("minfilt show --algorithm toom-cook --taps 3 --outputs 4 --json");
  EXPECT_EQ(shown.json("/matrices/B/0"), R"(["4","0","-5","0","1","0"])");  // Lavin and Gray's F(4, 3).
  EXPECT_EQ(shown.json("/matrices/G/3"), R"(["1/24","1/12","1/6"])");
  EXPECT_EQ(shown.json("/matrices/A/3"), R"(["0","1","-1","8","-8","1"])");
  EXPECT_EQ(shown.number("/design/formats/preadd/growth"), 4);
  EXPECT_EQ(shown.number("/design/formats/output/growth"), 0);
}

TEST(Algorithms, PointsAreCheckedAndMayBeVaried) {
  const std::string toom = "--algorithm toom-cook --taps 3 ";
  EXPECT_THAT(Scratch().run("minfilt show " + toom + "--points 0,0.5,1/2").refusal(), HasSubstr("1/2 is repeated"));
  EXPECT_THAT(Scratch().run("minfilt show " + toom + "--points 0,1,inf").refusal(), HasSubstr("infinity is always"));
  EXPECT_THAT(Scratch().run("minfilt show " + toom + "--points 0,1,1/0").refusal(), HasSubstr("'1/0' is not a number"));
  const Finished swept = Scratch().run("minfilt sweep " + toom + "--vary 'points=[0,1,-1],[0,1,3]' --json");
  EXPECT_EQ(swept.number("/points/0/resources/dividers"), 0);
  EXPECT_EQ(swept.number("/points/1/resources/dividers"), 2);
}

TEST(Algorithms, AMatricesFileIsFoundBesideItsConfigAndSetsTheSizes) {
  const Scratch folder;
  folder.write("study/f23.toml", kMatrices);
  folder.write("study/run.toml", "algorithm = 'f23.toml'\n");
  const std::string minimal = folder.run("minfilt run --taps 3 --json").json("/samples");
  EXPECT_EQ(folder.run("minfilt run study/run.toml --json").json("/samples"), minimal);
  EXPECT_EQ(folder.run("minfilt run study/run.toml --split 3+3+2 --json").number("/resources/multipliers"), 11);
  EXPECT_EQ(folder.run("minfilt run study/run.toml --taps 3x3 --json").number("/resources/multipliers"), 16);
  EXPECT_THAT(folder.run("minfilt run study/run.toml --taps 5").refusal(), HasSubstr("the matrices are for 3 taps"));
  EXPECT_THAT(folder.run("minfilt run study/run.toml --outputs 3").refusal(), HasSubstr("give 2 outputs a cycle"));
  EXPECT_THAT(folder.run("minfilt run study/run.toml --csv study/f23.toml").refusal(), HasSubstr("--algorithm"));
}

TEST(Algorithms, AWrongMatricesFileIsRefusedWithItsFault) {
  const std::vector<std::array<std::string, 3>> cases{
      {"[0, 1, -1, -1]", "[0, 1, -1, 1]", "in output y1, the term x1*w2 has the factor 2, and must have 0"},
      {"0.5, -0.5", "0.5, -0.4999", "in output y0, the term x1*w1 has the factor 9999/10000, and must have 1"},
      {"[0, 0, 1]]", "[0, 1]]", "line 2: this row of G has 2 entries"},
      {"\"1/2\"", "\"half\"", "line 2: G: 'half' is not a number"},
      {", [0, 0, 1]]", "]", "rows of B must be 3"},
      {"A =", "# A =", "no matrix A"},
      {"A =", "C =", "line 3: unknown key 'C'"},
      {"B =", "taps = 4\nB =", "line 1: G has 3 columns"},
      {"B =", "version = 2\nB =", "use a newer minfilt"}};
  for (const auto& [from, to, words] : cases) {
    const Scratch folder;
    folder.write("m.toml", replaced(kMatrices, from, to));
    EXPECT_THAT(folder.run("minfilt show --algorithm m.toml").refusal(),
                AllOf(HasSubstr("m.toml: "), HasSubstr(words)));
  }
}

// The streamed samples must do it, whatever the padding moves: one bit less overflows, and the derived width does not.
TEST(Algorithms, TheWorstCaseOverflowsAnyStageThatIsOneBitShort) {
  for (const std::string design :
       {"--taps 11", "--taps 9 --share-adders --padding causal --stride 2",
        "--taps 3 --algorithm toom-cook --outputs 4", "--taps 8 --algorithm ffa --outputs 4 --padding same",
        "--taps 3x3 --padding same"}) {
    const std::string run = "minfilt run --input worst-case --json " + design;
    const Finished exact = Scratch().run(run);
    ASSERT_EQ(exact.json("/worst_case/widths_hold"), "true") << design << exact.err;
    for (const std::string stage : {"preadd", "output"}) {
      const std::string format = "/design/formats/" + stage;
      const int width = static_cast<int>(exact.number(format + "/width"));
      const int whole = width - static_cast<int>(exact.number(format + "/fraction"));
      const auto overflows = [&](int fewer) {
        const std::string option = " --" + stage + "-format 'sc_fixed<" + std::to_string(width - fewer) + "," +
                                   std::to_string(whole - fewer) + ">'";
        return Scratch().run(run + option).number("/error/overflows_by_stage/" + stage);
      };
      EXPECT_EQ(overflows(0), 0) << design << ", " << stage;
      EXPECT_GT(overflows(1), 0) << design << ", " << stage;
    }
  }
}

}  // namespace
}  // namespace minfilt::test
