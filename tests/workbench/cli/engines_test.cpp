#include <fmt/format.h>
#include <gmock/gmock.h>

#include "models/fast/instruction_sets.h"
#include "models/tlm/registers.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

/// The report and the outputs, without the engine's name, time and overhead.
std::string results_of(const Scratch& folder, const std::string& options) {
  const Finished run = folder.run("minfilt run --json --output out.mem " + options + " && cksum out.mem >&2");
  EXPECT_EQ(run.status, 0) << options << ": " << run.err;
  std::string results = run.err;
  for (const char* part : {"/design", "/cycles/latency", "/cycles/stalled", "/cycles/idle", "/samples", "/error"})
    results += run.json(part);
  const double overhead = run.json("/simulation/engine") == "\"tlm\"" ? MINFILT_OVERHEAD_CYCLES : 0;
  return results + std::to_string(run.number("/cycles/total") - overhead);
}

class Engines : public testing::TestWithParam<std::string> {};

TEST_P(Engines, GiveTheSameReportToTheLastDigit) {
  const Scratch folder;
  const std::string expected = results_of(folder, GetParam() + " --engine systemc");
  EXPECT_EQ(results_of(folder, GetParam() + " --engine fast --threads 3"), expected);
  EXPECT_EQ(results_of(folder, GetParam() + " --engine tlm"), expected);
  EXPECT_EQ(results_of(folder, GetParam() + " --tlm-level approximate --buffer-samples 99"), expected);
  for (const std::string& name : fast::instruction_sets()) {
    const std::string options = fmt::format("{} --engine fast --threads 1 --instruction-set {}", GetParam(), name);
    EXPECT_EQ(results_of(folder, options), expected) << name;
  }
}

// The long inputs have more than one segment.
const std::vector<std::string> kRuns{
    "--taps 3 --input noise:70000 --padding full --product-format 20:rnd_conv --sum-format Q1.18:sat",
    "--taps 3 --input chirp:70000 --weights lowpass:0.3 --output-format Q1.11:rnd:sat",
    "--taps 11 --input sine:3000 --input-gaps 0.3 --output-stalls 0.4 --padding causal --pipeline full",
    "--taps 5 --input noise:999 --input-format uint32 --weight-format int32 --padding same --stride 3",
    "--taps 2x2 --input noise:290x241 --input-format uint8 --padding same --coeff-format 9",
    "--taps 3x3 --algorithm toom-cook --outputs 4 --input sine:23x31 --coeff-format 14 --output-stalls 0.5",
    "--taps 6 --input chirp:70000 --input-format int32 --weight-format int32 --output-format 60:rnd_conv",
    "--taps 3x3 --input noise:301x13 --preadd-format Q2.15:sat",
    "--taps 9 --share-adders --input worst-case",
    "--taps 8 --algorithm ffa --outputs 4 --input impulse:40 --preadd-format Q1.15:wrap_sm"};
INSTANTIATE_TEST_SUITE_P(On, Engines, testing::ValuesIn(kRuns));

TEST(FastEngine, ThreadsChangeNoDigit) {
  const Scratch folder;
  for (const std::string input :
       {"--taps 11 --input chirp:700000", "--taps 3x3 --input noise:900x801 --padding full"}) {
    const std::string options = input + " --weights lowpass:0.3 --sum-format Q0.18:rnd:sat --engine fast --threads ";
    EXPECT_EQ(results_of(folder, options + "4"), results_of(folder, options + "1"));
  }
}

TEST(FastEngine, IsTheDefaultOfSweepAlone) {
  const Scratch folder;
  const std::string sweep = "minfilt sweep --json --input noise:99 --vary taps=3,5";
  EXPECT_EQ(folder.run(sweep).json("/points/1/simulation/engine"), "\"fast\"");
  EXPECT_EQ(folder.run(sweep + " --engine systemc").json("/points/1/simulation/engine"), "\"systemc\"");
  EXPECT_EQ(folder.run("minfilt run --json --taps 3 --input noise:99").json("/simulation/engine"), "\"systemc\"");
}

TEST(FastEngine, RefusesWhatItCannotDo) {
  const Scratch folder;
  const std::string run = "minfilt run --taps 3 --engine fast ";
  EXPECT_THAT(folder.run(run + "--vcd wave.vcd").refusal(), HasSubstr("give --engine systemc"));
  EXPECT_THAT(folder.run(run + "--threads 0").refusal(), HasSubstr("--threads"));
  EXPECT_THAT(folder.run(run + "--instruction-set mmx").refusal(), HasSubstr("portable"));
  EXPECT_THAT(folder.run("minfilt sweep --taps 3 --vary threads=1,0").refusal(), HasSubstr("--vary threads: '0'"));
  EXPECT_THAT(folder.names(), testing::IsEmpty());
}

TEST(FastEngine, IsSuggestedToWhoeverAsksSystemCForThreads) {
  const Scratch folder;
  const std::string run = "minfilt run --taps 3 --input noise:9 --threads 2";
  EXPECT_THAT(folder.run(run).err, HasSubstr("add --engine fast"));
  EXPECT_EQ(folder.run(run + " --engine fast").err, "");
}

TEST(FastEngine, ReportsABadValueLateInAFileFromAnyThread) {
  const Scratch folder;
  const Finished run = folder.run(
      "{ seq 300000; echo oops; } >in.txt; "
      "minfilt run --taps 3 --engine fast --threads 4 --input in.txt --input-format int24 --output out.txt");
  EXPECT_THAT(run.refusal(), HasSubstr("in.txt: line 300001"));
  EXPECT_THAT(folder.names(), testing::ElementsAre("in.txt"));
}

}  // namespace
}  // namespace minfilt::test
