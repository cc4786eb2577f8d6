#include <gmock/gmock.h>

#include <filesystem>

#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

/// Other people's files, which may lie in a folder `shared` beside the source tree.
class SharedFiles : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(MINFILT_SOURCE_DIR "/../shared/cases")) GTEST_SKIP() << "../shared is not there";
  }

  /// The values pass through a filter that changes nothing.
  static Finished read(const std::string& arguments) {
    const std::string weights = arguments.find("--weights") == std::string::npos ? " --weights 1" : "";
    return Scratch().run("minfilt run --output - --input \"$SOURCE\"/../shared/" + arguments + weights + " | xargs -r");
  }
};

TEST_F(SharedFiles, AwkwardOnesGiveTheirValues) {
  const std::vector<std::pair<std::string, std::string>> cases{{"matlab-row.txt", "-0.125 0.25 0.75 0.25 -0.125"},
                                                               {"c-array.txt", "-3 12 17 12 -3"},
                                                               {"savetxt.txt", "0.25 0.5 0.25"},
                                                               {"spreadsheet.csv --column Spannung", "0.5 -0.25 1.125"},
                                                               {"unicode-text.txt", "4 -7 9"},
                                                               {"tie.txt --input-format Q1.2", "0 0.25 0"},
                                                               {"hex18.coe", "-1 131071 -131072"},
                                                               {"no-commas.coe", "5 -6 7"},
                                                               {"binary.coe --input-format int8", "127 -128 -2"},
                                                               {"readmemh.mem --input-format int16", "16 -16 32767"},
                                                               {"doubles.fcf", "0.25 -0.5 0.375"}};
  for (const auto& [arguments, values] : cases) EXPECT_EQ(read("cases/" + arguments).out, values + "\n") << arguments;
}

TEST_F(SharedFiles, DoubtfulOnesGetTheirMessages) {
  EXPECT_THAT(read("cases/spreadsheet.csv").refusal(), HasSubstr("0 ('Zeit') or 1 ('Spannung')"));
  EXPECT_THAT(read("cases/gap.csv --column v").refusal(), HasSubstr("line 3: column 1 ('v') has no value"));
  EXPECT_THAT(read("cases/comma-or-point.txt").refusal(), AllOf(HasSubstr("two columns"), HasSubstr("--decimal-mark")));
  EXPECT_THAT(read("cases/iir.fcf").refusal(), HasSubstr("an IIR filter"));
  EXPECT_THAT(read("data/fir/radix32.coe").refusal(), AllOf(HasSubstr("32 is no radix"), HasSubstr("look decimal")));
  EXPECT_THAT(read("data/fir/fullwidth-commas.coe").refusal(),
              AllOf(HasSubstr("the radix is 16"), HasSubstr("decimal fraction")));
}

TEST_F(SharedFiles, OtherToolsFilesGiveTheirValues) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"vendor.h", "-80 1024 8448 1024 -80"},
      {"int16bit.h --input-format int16", "-768 6144 -768"},
      {"ila-width.csv --column 3 --input-radix 16", "-5 28 -5632"},
      {"ila-mixed.csv --column 4", "14 -3 27 8"},
      {"rom.mif", "80 30 -7 2"},
      {"room.txt", "0.125 0.75 -0.25 0.0625"},
      {"room-edited.txt", "0.125 0.75 -0.25 0.0625"},
      {"gr.csv", "-0.0625 0.25 0.625 0.25 -0.0625"},
      {"cast.h", "0.25 0.5 0.25"},
      {"lp.c", "310 905 310"},
      {"under.txt --input-radix 2 --input-format int16", "-10 65 -10"},
      {"ramp.pgm --weights '0,0,0;0,1,0;0,0,0'", "60 70"},
      {"ramp.bmp --weights '0,0,0;0,1,0;0,0,0'", "6 7"},
      {"streamed.wav", "0.5 -0.25 0 0.125"},
      {"braces.csv --column 1", "1 4 9 16 25"}};
  for (const auto& [arguments, values] : cases)
    EXPECT_EQ(read("cases/files/" + arguments).out, values + "\n") << arguments;
  EXPECT_THAT(read("cases/files/quiet.cs16 --input-type int16 --input-channels 2 --channel 0").out, StartsWith("-1 "));
}

TEST_F(SharedFiles, OtherToolsFilesThatAreNotReadAreNamed) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"quiet.cs16", "--input-type int16"},      {"int16bit.h", "--input-format int16"},
      {"rom-edited.mif", "ends before its END"}, {"pkg.vhd", "a VHDL table"},
      {"assign.v", "a Verilog table"},           {"iir.h", "an IIR filter"},
      {"under.txt", "--input-radix 2"}};
  for (const auto& [name, message] : cases) EXPECT_THAT(read("cases/files/" + name).refusal(), HasSubstr(message));
}

TEST_F(SharedFiles, RealFiltersLoadAndRun) {
  struct Filter {
    std::string arguments;
    int taps;
    std::string first_weights;
    int64_t sum;
  };
  for (const Filter& filter : std::vector<Filter>{{"antisymmetric33.coe", 33, "[3485,-4804,", 0},
                                                  {"lowpass29.mem --weight-format int16", 29, "[65,162,", 32769},
                                                  {"highpass67.coe", 67, "[197,-469,", -4},
                                                  {"long.coe", 2229, "[0,", 32796}}) {
    // A lone 1 brings out each weight once, so the checksum is their sum.
    const Finished run = Scratch().run(
        "minfilt run --json --input 1 --padding full --weights \"$SOURCE\"/../shared/data/fir/" + filter.arguments);
    EXPECT_EQ(run.json("/design/taps"), std::to_string(filter.taps));
    EXPECT_THAT(run.json("/weights/codes"), StartsWith(filter.first_weights));
    EXPECT_EQ(run.json("/samples/checksum"), '"' + std::to_string(static_cast<uint64_t>(filter.sum)) + '"');
  }
}

}  // namespace
}  // namespace minfilt::test
