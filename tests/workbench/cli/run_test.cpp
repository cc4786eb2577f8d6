#include <gmock/gmock.h>

#include <algorithm>
#include <filesystem>

#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

/// The outputs, on one line.
std::string outputs(const std::string& options) {
  Finished run = Scratch().run("minfilt run --output - " + options);
  std::replace(run.out.begin(), run.out.end(), '\n', ' ');
  return run.status == 0 ? run.out : run.err;
}

TEST(Run, FiltersRecordedSpeechAsNumPyDoes) {
  const std::string speech = "/usr/share/sounds/alsa/Front_Center.wav";
  if (!has_numpy() || !std::filesystem::exists(speech)) GTEST_SKIP() << "NumPy or alsa-utils is not installed";
  const Scratch folder;
  const Finished run = folder.run(
      "minfilt run --weights lowpass:0.2 --taps 11 --weight-format Q1.15 --output out.txt --json --input " + speech);
  ASSERT_EQ(run.status, 0) << run.err;
  const Finished numpy = folder.python("speech = '" + speech + R"('
import fractions, wave
x = np.frombuffer(wave.open(speech).readframes(10**6), '<i2').astype(np.int64)
h = np.sinc(0.2 * (np.arange(11) - 5)) * np.hamming(11)
h /= h.sum()
y = np.correlate(x, np.floor(h * 2**15 + 0.5).astype(np.int64))
assert [fractions.Fraction(line) * 2**30 for line in open('out.txt')] == y.tolist()
ideal = np.correlate(x / 2**15, h)
error = y / 2**30 - ideal
print([len(y), int(y.sum()) % 2**64, float(abs(error).max()), float(10 * np.log10(ideal @ ideal / (error @ error)))]))");
  ASSERT_EQ(numpy.status, 0) << numpy.err;
  EXPECT_EQ(run.json("/samples/out"), numpy.json("/0"));
  EXPECT_EQ(run.json("/samples/checksum"), '"' + numpy.json("/1") + '"');
  EXPECT_NEAR(run.number("/error/max_abs"), numpy.number("/2"), 1e-14);
  EXPECT_NEAR(run.number("/error/sqnr_db"), numpy.number("/3"), 1e-6);
}

TEST(Run, CorrelatesUnlessToldToConvolve) {
  EXPECT_EQ(outputs("--weights 1,10,100 --input 1,2,3,4,5"), "321 432 543 ");
  EXPECT_EQ(outputs("--weights 1,10,100 --input 1,2,3,4,5 --convolve"), "123 234 345 ");
}

TEST(Run, PadsWithZeros) {
  const std::string job = "--weights 1,10,100,1000 --input 1,2,3 --padding ";
  EXPECT_EQ(outputs(job + "same"), "3210 321 32 ");
  EXPECT_EQ(outputs(job + "causal"), "1000 2100 3210 ");
  EXPECT_EQ(outputs(job + "full"), "1000 2100 3210 321 32 3 ");
  EXPECT_THAT(outputs(job + "valid"), HasSubstr("shorter than the filter, with 3 samples for 4 taps"));
}

TEST(Run, ReadsStandardInput) {
  EXPECT_EQ(Scratch().run("seq 3 | minfilt run --weights 1,10,100 --input - --output -").out, "321\n");
  EXPECT_EQ(Scratch().run("seq 5000 | minfilt run --weights 1 --input - --output - | tail -n 1").out, "5000\n");
}

TEST(Run, SaysWhatPartOfAFileItRead) {
  const Scratch folder;
  folder.write("x.csv", "Probe\n\nt,v\n0,5\n1,6\n");
  folder.write("w.txt", "fe\n");
  const Finished run = folder.run(
      "minfilt run --input x.csv --column v --weights w.txt --weight-radix 16 --weight-format int8 --output -");
  EXPECT_EQ(run.out, "-10\n-12\n");
  EXPECT_THAT(run.err, HasSubstr("x.csv: column 1 ('v'), from line 4\n"));
}

TEST(Run, GeneratesItsSignals) {
  EXPECT_EQ(outputs("--weights 1,2,3 --convolve --input impulse:6 --input-format int8"), "1 2 3 0 ");
  EXPECT_EQ(outputs("--weights 1 --input sine:4 --input-format int8"), "0 24 47 69 ");     // 127 sin(2 pi n 31/1024)
  EXPECT_EQ(outputs("--weights 1 --input chirp:4 --input-format int8"), "0 49 127 -49 ");  // 127 sin(2 pi n^2/16)
  const std::string noise = "--taps 3 --input noise:9 --seed ";
  EXPECT_EQ(outputs(noise + "1"), outputs(noise + "1 --input-gaps 0.5 --output-stalls 0.5"));
  EXPECT_NE(outputs(noise + "1"), outputs(noise + "2"));
}

TEST(Run, RoundingASineCostsSixDecibelsABit) {
  for (const int bits : {8, 12, 16}) {
    const Finished run =
        Scratch().run("minfilt run --weights 1 --input sine:1024 --json --input-format " + std::to_string(bits));
    EXPECT_NEAR(run.number("/error/sqnr_db"), 6.02 * bits + 1.76, 0.7);
  }
}

TEST(Show, PrintsTheCoefficients) {
  const std::string show = "minfilt show --weights 3,1,1 ";
  EXPECT_THAT(Scratch().run(show).out, HasSubstr("3, 2.5, 1.5, 1\n"));
  EXPECT_EQ(Scratch().run(show + "--coeff-format int4 --json").json("/coefficients"), R"(["3","2","1","1"])");
}

TEST(Run, PrintsOneJsonDocument) {
  const Finished run = Scratch().run("minfilt run --weights 3,1,1 --input -5,3,-7,-2 --json");
  EXPECT_EQ(run.err, "");
  EXPECT_EQ(run.json("/schema"), "1");
  EXPECT_EQ(run.json("/design/algorithm"), "\"minimal\"");
  EXPECT_EQ(run.json("/resources/adders"), R"({"2":4,"3":2})");
  EXPECT_EQ(run.json("/cycles"), R"({"idle":0,"latency":4,"stalled":0,"total":6})");
  EXPECT_EQ(run.json("/samples"), R"({"checksum":"18446744073709551597","in":4,"out":2})");
  EXPECT_EQ(run.json("/error/sqnr_db"), "null");
  EXPECT_EQ(run.json("/simulation/engine"), "\"systemc\"");
  EXPECT_EQ(Scratch().run("minfilt run --taps 3 --no-reference --json").json("/error/max_abs"), "(absent)");
}

TEST(Run, CountsOverflowsByStageAndWarnsOfClipping) {
  const Finished run =
      Scratch().run("minfilt run --weights 1 --input 9,-9,1,7 --input-format int4 --output-format int3 --json");
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(run.err, HasSubstr("2 of 4 samples are clipped by int4"));
  EXPECT_THAT(run.err, HasSubstr("the output format overflowed, 3 in all"));
  EXPECT_EQ(run.json("/error/overflows_by_stage/input"), "2");
  EXPECT_EQ(run.json("/error/overflows_by_stage/output"), "3");
  EXPECT_EQ(run.json("/error/overflows"), "5");
}

TEST(Run, FitsAFormatThatIsLeftUnstated) {
  const auto fitted = [](const std::string& options) {
    return Scratch().run("minfilt show --json --weights " + options).json("/design/formats/weight/name");
  };
  EXPECT_EQ(fitted("-128,127"), "\"int8\"");
  EXPECT_EQ(fitted("128,1.0"), "\"int9\"");
  EXPECT_EQ(fitted("4294967295,0"), "\"uint32\"");
  EXPECT_EQ(fitted("-1,0.7"), "\"Q1.15\"");
  EXPECT_EQ(fitted("0.99999,0"), "\"Q2.14\"");  // At Q1.15 it would round up and clip.
  EXPECT_EQ(fitted("0.1,0.2 --weight-format 8"), "\"Q-1.9\"");
  EXPECT_EQ(fitted("0.375,-2 --weight-format exact"), "\"Q2.3\"");
  EXPECT_THAT(Scratch().run("minfilt run --weights 0.1,0.7").out, HasSubstr("real values get 16 bits"));
}

TEST(Run, TakesIntegersAsBitPatternsOnlyWhenTold) {
  const std::string job = "--input 1 --weight-format Q1.7 --weights ";
  EXPECT_EQ(outputs(job + "192 --raw-weights"), "-0.5 ");
  EXPECT_THAT(Scratch().run("minfilt run " + job + "64").err, HasSubstr("give --raw-weights"));
  EXPECT_THAT(outputs(job + "256 --raw-weights"), HasSubstr("no bit pattern of Q1.7"));
}

TEST(Run, WritesTextAndMemoryFiles) {
  const Scratch folder;
  const std::string run = "minfilt run --weights 1 --input 1.5,-0.25 --output-format Q4.6 --output ";
  ASSERT_EQ(folder.run(run + "o.csv && " + run + "o.mem && " + run + "o.txt --raw-output").status, 0);
  EXPECT_EQ(folder.read("o.csv"), "1.5\n-0.25\n");
  EXPECT_EQ(folder.read("o.mem"), "060\n3f0\n");
  EXPECT_EQ(folder.read("o.txt"), "96\n-16\n");
}

TEST(Run, WritesAWaveformWithTheNetlistsNames) {
  const Scratch folder;
  const Finished run = folder.run("minfilt run --weights 3,1,1 --input 5,-3,7,2 --vcd wave --json");
  EXPECT_EQ(run.json("/samples/out"), "2");
  EXPECT_EQ(folder.names(), std::vector<std::string>{"wave"});
  EXPECT_THAT(folder.read("wave"),
              AllOf(HasSubstr("$scope module datapath $end"), HasSubstr("$scope module product $end"),
                    HasSubstr(" p3_q1 "), HasSubstr("b10011 "), Not(HasSubstr("probe"))));
}

TEST(Show, PrintsTheMatricesAsExactFractions) {
  const Finished show = Scratch().run("minfilt show --taps 3 --json");
  EXPECT_EQ(show.json("/matrices/B/0"), R"(["1","0","-1","0"])");
  EXPECT_EQ(show.json("/matrices/G/2"), R"(["1/2","-1/2","1/2"])");
  EXPECT_EQ(show.json("/matrices/A"), R"([["1","1","1","0"],["0","1","-1","-1"]])");
  EXPECT_EQ(show.json("/cycles"), "(absent)");
  EXPECT_EQ(Scratch().run("minfilt show --taps 300 --json").json("/matrices"), "(absent)");
  EXPECT_THAT(Scratch().run("minfilt show --taps 11").out, HasSubstr("16 x 2-input, 6 x 3-input, 2 x 4-input"));
}

TEST(CommandLine, RefusesEachMistakeWithOneMessage) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "give a command"},
      {"rn", "did you mean 'run'"},
      {"run", "give --taps"},
      {"run --tapps 3", "did you mean '--taps'"},
      {"run --taps three", "--taps: 'three' is not a whole number"},
      {"run --taps --json", "--taps needs a value"},
      {"run --taps 3 --sum-format Q1,15", "--sum-format: format 'Q1,15': unknown spelling"},
      {"run --taps 3 --rounding round", "unknown rounding mode"},
      {"run --taps 4 --weights 1,2,1", "it holds 3 weights"},
      {"run --taps 3 --input missing.wav", "missing.wav: cannot open"},
      {"run --taps 3 --input .", "name a file"},
      {"run --taps 3 --input noize:10", "did you mean 'noise'"},
      {"run --taps 3 --weights lowpass:2", "between 0 and 1"},
      {"run --taps 3 --output-stalls 1", "is not a chance"},
      {"run --taps 3 --output o.xlsx", "unknown extension"},
      {"run --taps 3 --vcd /dev/null", "cannot go to a pipe or a device"},
      {"run --taps 3 --output - --json", "only one of"},
      {"run --taps 3 --vary taps=3,5", "an option of 'minfilt sweep'"},
      {"sweep --taps 3", "something to vary"},
      {"sweep --vary tap=3", "did you mean 'taps'"}};
  for (const auto& [arguments, words] : cases) {
    EXPECT_THAT(Scratch().run("minfilt " + arguments).refusal(), HasSubstr(words)) << arguments;
  }
}

TEST(CommandLine, HelpShowsExamples) {
  for (const std::string command : {"", "run", "show", "sweep"}) {
    const Finished help = Scratch().run("minfilt " + command + " --help");
    EXPECT_EQ(help.status, 0);
    EXPECT_THAT(help.out, HasSubstr("Examples:\n  minfilt " + command));
  }
}

}  // namespace
}  // namespace minfilt::test
