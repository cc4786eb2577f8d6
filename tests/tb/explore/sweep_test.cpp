#include <gmock/gmock.h>

#include "tb/explore/axis.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

std::vector<std::string> values_of(const std::string& list) {
  tb::Axis axis;
  for (const std::string& value : tb::split_values(list)) tb::add_values(axis, value);
  return axis.values;
}

TEST(Axis, ExpandsListsAndRanges) {
  EXPECT_THAT(values_of("4,8..10,exact"), ElementsAre("4", "8", "9", "10", "exact"));
  EXPECT_THAT(values_of("16..8:4"), ElementsAre("16", "12", "8"));
  EXPECT_THAT(values_of("Q1.9..Q1.11"), ElementsAre("Q1.9", "Q1.10", "Q1.11"));
  EXPECT_THAT(values_of("8..12:4:rnd:sat"), ElementsAre("8:rnd:sat", "12:rnd:sat"));
  EXPECT_THAT(values_of("sc_fixed<8,1>,[1,2],../x.wav"), ElementsAre("sc_fixed<8,1>", "[1,2]", "../x.wav"));
  for (const char* range : {"0.1..0.25", "8..", "8..16:0", "int8..uint9"}) {
    EXPECT_THAT(error_from([&] { values_of(range); }), HasSubstr("one whole number")) << range;
  }
}

TEST(Sweep, EachPointEqualsItsOwnRun) {
  const Scratch folder;
  const std::string job = " --taps 5 --input - --input-format int12 --json ";
  const Finished sweep =
      folder.run("seq -999 2000 | minfilt sweep" + job + "--vary algorithm=minimal,direct --vary product-format=8..9");
  const Finished run = folder.run("seq -999 2000 | minfilt run" + job + "--algorithm direct --product-format 8");
  EXPECT_EQ(sweep.json("/points/2/vary"), R"({"algorithm":"direct","product-format":"8"})");
  EXPECT_EQ(sweep.json("/points/4"), "(absent)");
  for (const std::string part : {"/design", "/resources", "/cycles", "/samples", "/error"}) {
    EXPECT_EQ(sweep.json("/points/2" + part), run.json(part));
  }
}

TEST(Sweep, MarksExactlyThePointsThatNoneBeats) {
  const Finished sweep = Scratch().run(
      "minfilt sweep --taps 5 --input noise:200 --json --vary algorithm=minimal,direct --vary product-format=6..10:2 "
      "--vary rounding=trn,rnd");
  std::vector<std::pair<double, double>> points;
  for (int i = 0; i < 12; ++i) {
    const std::string point = "/points/" + std::to_string(i);
    points.emplace_back(sweep.number(point + "/resources/bit_cells"), sweep.number(point + "/error/sqnr_db"));
  }
  for (size_t i = 0; i < points.size(); ++i) {
    bool beaten = false;
    for (const auto& other : points) {
      beaten = beaten || (other != points[i] && other.first <= points[i].first && other.second >= points[i].second);
    }
    EXPECT_EQ(sweep.json("/points/" + std::to_string(i) + "/pareto"), beaten ? "false" : "true") << i;
  }
}

TEST(Sweep, ShowsNoFigureThatWouldMislead) {
  const Scratch folder;
  const Finished widths = folder.run("minfilt sweep --taps 3 --input noise:20 --vary input-format=4,8");
  EXPECT_THAT(widths.err, HasSubstr("noise is drawn from each input-format's own codes"));
  EXPECT_THAT(widths.out, HasSubstr("pareto"));
  EXPECT_THAT(folder.run("minfilt sweep --input noise:20 --vary taps=3,5").out, testing::Not(HasSubstr("pareto")));
}

TEST(Sweep, APointThatCannotBeBuiltIsARowWithItsReason) {
  const Scratch folder;
  const Finished sweep = folder.run("minfilt sweep --taps 3 --input noise:20 --vary outputs=2,3 --csv s.csv");
  EXPECT_EQ(sweep.status, 0);
  EXPECT_THAT(sweep.out, HasSubstr("not built: the minimal algorithm gives 2 outputs"));
  EXPECT_THAT(folder.read("s.csv"), StartsWith("outputs,algorithm,taps,multipliers,"));
  EXPECT_THAT(folder.read("s.csv"), HasSubstr("\n2,minimal,3,4,\"4 x 2-input, 2 x 3-input\",8,"));
  EXPECT_THAT(folder.read("s.csv"), HasSubstr(",false,\"the minimal algorithm gives 2 outputs"));
}

TEST(Sweep, AFileNameStaysTextInTheCsv) {
  const Scratch folder;
  folder.write("=1+\"2\"", "1\n2\n");
  EXPECT_THAT(folder.run(R"(minfilt sweep --taps 1 --vary 'input==1+"2"' --csv -)").out,
              HasSubstr("\n\"'=1+\"\"2\"\"\",minimal,"));
}

}  // namespace
}  // namespace minfilt::test
