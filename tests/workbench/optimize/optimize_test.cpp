#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/draw.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;
using testing::Not;

constexpr const char* kFilter = " --weights 0.11,-0.73,0.42 --input chirp:500 --input-format 12 ";

/// Leaves the weights' and the products' widths to be searched.
constexpr const char* kFewKeys =
    " --preadd-format exact --coeff-format exact --sum-format exact --output-format exact ";

class Optimize : public testing::Test {
 protected:
  Finished optimize(const std::string& options) const { return folder.run("minfilt optimize " + options); }

  /// The least of a CSV column among the points of a sweep that meet the budget.
  double true_optimum(const std::string& sweep, const std::string& column, int min_sqnr) const {
    const Finished least = folder.run(fmt::format(R"(minfilt sweep {} --csv - | sed 's/"[^"]*"//g' | awk -F, '
        NR == 1 {{ for (i = 1; i <= NF; ++i) at[$i] = i; next }}
        {{ sqnr = $at["sqnr_db"]; cost = $at["{}"] + 0 }}
        (sqnr == "inf" || (sqnr != "" && sqnr + 0 >= {})) && (least == "" || cost < least) {{ least = cost }}
        END {{ print least }}')",
                                                  sweep, column, min_sqnr));
    return std::stod(least.out);
  }

  const Scratch folder;
};

TEST_F(Optimize, ComesWithinTwoPerCentOfAWholeSweepOfWordLengths) {
  Draw draw(7);
  for (const auto& [device, measure, column] :
       {std::tuple("asic", "area", "area"), {"ice40", "energy", "energy_per_output_pj"}, {"xc7", "area", "area"}}) {
    const int budget = draw.between(25, 45);
    const std::string job = fmt::format(
        "--taps {} --weights lowpass:0.{} --input chirp:300 --input-format 12 --device {} --algorithm minimal --block "
        "3 "
        "--share-adders=false --coeff-format exact --sum-format exact --output-format exact ",
        draw.between(3, 5), draw.between(2, 6), device);
    const double optimum = true_optimum(
        job + fmt::format("--vary weight-format={0}..{1} --vary preadd-format=exact,{1}..{0}:trn,{1}..{0}:rnd "
                          "--vary product-format=exact,{2}..{3}:trn,{2}..{3}:rnd",
                          budget / 6, budget / 6 + 5, budget / 6 + 3, budget / 6 + 8),
        column, budget);
    const Finished found = optimize(job + fmt::format("--json --min-sqnr {} --minimize {}", budget, measure));
    EXPECT_GE(found.number("/error/sqnr_db"), budget);
    EXPECT_LE(found.number(measure == std::string("area") ? "/cost/area" : "/cost/energy_per_output"), 1.02 * optimum)
        << job;
  }
}

TEST_F(Optimize, ComesWithinTwoPerCentOfAWholeSweepOfFamiliesAndSplits) {
  const std::string job =
      std::string("--weights 0.31,-0.73,0.42,0.9 --input noise:300 --weight-format 14 --device asic") + kFewKeys;
  const std::string widths = job + "--vary share-adders=false,true --vary product-format=exact,10..16:trn,10..16:rnd ";
  const double optimum = std::min(
      true_optimum(widths + "--vary algorithm=direct,ffa", "area", 50),
      true_optimum(widths + "--vary algorithm=minimal,toom-cook --vary split=4,3+1,1+3,2+2,2+1+1,1+2+1,1+1+2,1+1+1+1",
                   "area", 50));
  EXPECT_LE(optimize(job + "--json --min-sqnr 50").number("/cost/area"), 1.02 * optimum);
}

// Three multipliers share a block only once both of their factors have 9 bits or fewer.
TEST_F(Optimize, FindsAStepThatNeedsBothFactorsNarrowed) {
  const std::string job =
      "--weights 0.11,-0.32,0.71,0.45,-0.2,0.09,0.03 --input chirp:1500 --device cyclone5 --algorithm direct "
      "--rounding trn ";
  EXPECT_EQ(optimize(job + "--min-sqnr 40 --minimize dsp --json").number("/cost/dsp"),
            true_optimum(job + "--vary weight-format=6..11 --vary preadd-format=6..11", "dsp", 40));
}

TEST_F(Optimize, KeepsEveryKeyThatTheUserGave) {
  folder.write("c.toml", "algorithm = 'toom-cook'\noutputs = 3\nsum-format = 'Q4.12'\nmin-sqnr = 30\n");
  const Finished found = optimize(std::string("c.toml --json --rounding rnd_conv --split 2+1 --share-adders "
                                              "--weight-format 9 --pipeline full --coeff-format exact") +
                                  kFilter);
  for (const auto& [pointer, value] : {std::pair("algorithm", R"("toom-cook")"),
                                       {"outputs", "3"},
                                       {"split", R"("2+1")"},
                                       {"share_adders", "true"},
                                       {"pipeline", R"("full")"},
                                       {"formats/input/width", "12"},
                                       {"formats/weight/width", "9"},
                                       {"formats/coeff/exact", "true"},
                                       {"formats/sum/name", R"("Q4.12")"},
                                       {"formats/preadd/rounding", R"("rnd_conv")"}}) {
    EXPECT_EQ(found.json(std::string("/design/") + pointer), value);
  }
  EXPECT_EQ(found.json("/direct/design/algorithm"), R"("direct")");
  EXPECT_EQ(found.json("/direct/design/formats/sum/name"), R"("Q4.12")");
  EXPECT_GE(found.number("/direct/error/sqnr_db"), 30);
}

TEST_F(Optimize, RunAndExportTakeTheSavedConfigFromAnyFolder) {
  folder.run("mkdir 'a \"b\"' out; seq -500 3 500 >'a \"b\"/noise'");
  const Finished found = optimize(
      "--weights 0.11,-0.73,0.42 --convolve --input 'a \"b\"/noise' --min-sqnr 35 --algorithm minimal --block 3 --json "
      "--save out/best.toml");
  const Finished run = folder.run("cd out; minfilt run best.toml --json");
  EXPECT_EQ(run.err, "");
  for (const char* part : {"/design", "/resources", "/cost", "/cycles", "/samples", "/error", "/weights"})
    EXPECT_EQ(run.json(part), found.json(part));
  EXPECT_THAT(folder.run("minfilt export verilog out/best.toml --to rtl && make -C rtl test").out, HasSubstr("PASS"));
  EXPECT_EQ(folder.run("minfilt run out/best.toml --input worst-case --json").json("/error/overflows"), "0");
  EXPECT_EQ(found.json("/overflow"), R"("impossible")");
}

TEST_F(Optimize, AConfigOutlivesThePipeThatBroughtTheWeights) {
  const Finished found = folder.run(std::string("echo 0.11 -0.73 0.42 | minfilt optimize --weights - --convolve "
                                                "--input noise:300 --min-sqnr 30 --json --save best.toml") +
                                    kFewKeys);
  EXPECT_LT(found.number("/design/formats/weight/width"), 9);
  EXPECT_EQ(folder.run("minfilt run best.toml --json").json("/samples"), found.json("/samples"));
}

TEST_F(Optimize, SaysWhenDirectIsCheaper) {
  const std::string narrow =
      std::string("--weights 5,-7,3 --input noise:300 --input-format int3 --weight-format int4 --min-sqnr 90") +
      kFewKeys;
  EXPECT_THAT(optimize(narrow).out, HasSubstr("Direct is cheaper here: no other family"));
  EXPECT_THAT(optimize(narrow + "--algorithm minimal").out, HasSubstr("blocks of one tap are the direct form"));
  EXPECT_THAT(optimize(narrow + "--algorithm minimal --split 3").out, HasSubstr("but the options rule it out"));
  EXPECT_THAT(optimize(narrow + "--minimize multipliers").out,
              HasSubstr("It takes 2 fewer multipliers than the best direct design (6 multipliers), but "));
}

TEST_F(Optimize, TellsOverflowThatIsNotSeenFromOverflowThatIsImpossible) {
  const std::string quiet =
      "--weights 0.25,0.5,0.25 --input 0.1,-0.05,0.02,0.11,0.07,-0.1 --input-format Q1.15 --algorithm direct "
      "--min-sqnr 30 --json ";
  const Finished safe = optimize(quiet);
  const Finished tight = optimize(quiet + "--tight-ranges");
  EXPECT_EQ(optimize(quiet + kFewKeys + "--weight-format Q0.8").json("/overflow"), R"("seen")");  // It clips 0.5.
  EXPECT_EQ(safe.json("/overflow"), R"("impossible")");
  EXPECT_EQ(tight.json("/overflow"), R"("not seen")");
  EXPECT_LT(tight.number("/cost/area"), safe.number("/cost/area"));
  EXPECT_EQ(optimize(quiet + kFewKeys + "--output-format Q-1.15").json("/overflow"), R"("not seen")");
  EXPECT_EQ(optimize(quiet + kFewKeys + "--output-format Q-4.15:sat").json("/overflow"), R"("seen")");
}

TEST_F(Optimize, ShowsTheNearestAndSavesNothingIfNoDesignMeetsTheBudget) {
  const Finished found =
      optimize(std::string("--min-sqnr 120 --algorithm minimal --json --save best.toml") + kFilter + kFewKeys);
  EXPECT_EQ(found.status, 1);
  EXPECT_EQ(found.json("/meets_budget"), "false");
  EXPECT_GE(found.number("/error/sqnr_db"),
            folder.run(std::string("minfilt run --json --weight-format 32") + kFilter).number("/error/sqnr_db") - 0.01);
  EXPECT_THAT(folder.names(), testing::IsEmpty());
}

TEST_F(Optimize, ALongInputIsSearchedByAnExcerptAndConfirmedWhole) {
  for (const std::string signal : {"--taps 3 --input chirp:200000", "--taps 2x2 --input chirp:500x400"}) {
    const std::string job =
        signal + " --weights lowpass:0.3 --weight-format 12 --algorithm direct --device asic" + kFewKeys;
    const Finished found = optimize(job + "--min-sqnr 40 --json");
    EXPECT_GT(found.number("/search/excerpt_samples"), 0);
    EXPECT_EQ(found.json("/samples/in"), "200000");
    EXPECT_GE(found.number("/error/sqnr_db"), 40);
    EXPECT_LE(found.number("/cost/area"),
              1.02 * true_optimum(job + "--vary product-format=7..13 --vary rounding=trn,rnd", "area", 40));
  }
}

TEST_F(Optimize, ThreadsChangeNothing) {
  const std::string job = std::string("--min-sqnr 40 --json") + kFilter + kFewKeys;
  EXPECT_EQ(optimize(job + "--threads 1").figures(), optimize(job).figures());
}

TEST_F(Optimize, NoiseWeightsKeepTheirWidthAndTheirValues) {
  const Finished found = optimize(std::string("--taps 3 --input noise:300 --min-sqnr 30 --json") + kFewKeys);
  EXPECT_THAT(found.err, HasSubstr("the weights are noise"));
  EXPECT_EQ(found.json("/weights"), folder.run("minfilt show --taps 3 --json").json("/weights"));
  EXPECT_THAT(found.json("/design/algorithm"), Not(HasSubstr("symmetric")));
}

TEST_F(Optimize, RefusesAQuestionThatHasNoAnswer) {
  for (const auto& [options, reason] : {std::pair("", "give the error budget"),
                                        {"--min-sqnr loud", "no number of decibels"},
                                        {"--min-sqnr 9 --minimize price", "area"},
                                        {"--min-sqnr 9 --no-reference", "needs the error figures"},
                                        {"--min-sqnr 9 --minimize dsp --device asic", "has no DSP blocks"},
                                        {"--min-sqnr 9 --input 0,0,0,0", "0 throughout"},
                                        {"--min-sqnr 9 --input worst-case", "do not compare"},
                                        {"--min-sqnr 9 --algorithm minimal --outputs 3", "gives 2 outputs"},
                                        {"--min-sqnr 9 --algorithm symmetric", "needs symmetric"},
                                        {"--min-sqnr 9 --vary taps=3", "option of 'minfilt sweep'"}}) {
    EXPECT_THAT(optimize(std::string(kFilter) + options).refusal(), HasSubstr(reason));
  }
}

}  // namespace
}  // namespace minfilt::test
