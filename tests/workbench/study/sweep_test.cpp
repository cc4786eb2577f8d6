#include <gmock/gmock.h>

#include "tb/run/shared_stimuli.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"
#include "workbench/study/study.h"

namespace minfilt::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

std::vector<std::string> values_of(const std::string& list) {
  workbench::Axis axis;
  for (const std::string& value : workbench::split_values(list)) workbench::add_values(axis, value);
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

// The later points play back the reference that the first one recorded, over several segments.
TEST(Sweep, ASharedReferenceGivesEachPointTheFiguresOfItsOwnRun) {
  const Scratch folder;
  for (const std::string job : {"--taps 7 --input chirp:140001 --input-format 9 --padding full",
                                "--taps 4 --input noise:140000 --stride 3 --outputs 3",
                                "--taps 3x4 --input chirp:301x467 --stride 2x1 --outputs 3x2 --padding same",
                                "--taps 3 --input impulse:50 --output-format 9:rnd"}) {
    const std::string options = " --json --weights lowpass:0.3 --algorithm toom-cook --engine fast " + job;
    const Finished sweep = folder.run(
        "minfilt sweep --threads 1 --vary product-format=12,exact --vary weight-format=7,9 --vary seed=1,2 --vary "
        "share-adders=false,true" +
        options);
    const Finished lossy =
        folder.run("minfilt run --product-format 12 --weight-format 9 --seed 2 --share-adders" + options);
    const Finished exact = folder.run("minfilt run --weight-format 7" + options);
    ASSERT_EQ(sweep.status, 0) << sweep.err;
    EXPECT_EQ(sweep.json("/points/7/error"), lossy.json("/error")) << job;
    EXPECT_EQ(sweep.json("/points/8/error"), exact.json("/error")) << job;
  }
}

TEST(Sweep, ReadsItsFilesOnceAndTellsItsProgress) {
  const Scratch folder;
  folder.write("x.txt", "1\n2\n3\n4\n5\n");
  folder.write("w.txt", "1\n-1\n");
  tb::Workspace workspace;
  std::set<double> shares;
  tb::share_stimuli(workspace);
  const auto job_at = [&](const std::vector<std::string>& values) {
    if (values.front() == "9") folder.run("rm x.txt w.txt");
    tb::Job job;
    job.engine = tb::Engine::Fast;
    job.input.origin = job.weights.origin = tb::Origin::File;
    job.input.text = folder.path("x.txt");
    job.weights.text = folder.path("w.txt");
    job.design.product = parse_format(values.front());
    return job;
  };
  workbench::StudyPlan plan;
  plan.on_progress = [&shares](size_t, size_t, double share) { shares.insert(share); };
  plan.run = [&](const std::vector<std::vector<std::string>>& points, tb::Workspace& own, int) {
    return std::vector{workbench::Record(workbench::attempt([&] { return job_at(points.front()); }, own))};
  };
  workbench::Study study;
  study.axes = {{"product-format", {"8", "9"}}};
  workbench::run_study(study, plan, workspace);
  EXPECT_THAT(shares, testing::IsSupersetOf({0.5, 1.0}));
  ASSERT_EQ(study.points[1].record.failure(), "");
  EXPECT_EQ(study.points[1].record.text("samples.checksum"), std::to_string(static_cast<uint64_t>(-4)));
}

TEST(Sweep, ThreadsAndProcessesChangeNoFigure) {
  const Scratch folder;
  const std::string sweep =
      "seq -99 200 | minfilt sweep --json --taps 4 --input - --input-format int7 --output-stalls 0.2 --vary "
      "algorithm=minimal,ffa "
      "--vary outputs=2,3 --vary product-format=6..8 ";
  const Finished alone = folder.run(sweep + "--threads 1");
  for (const char* way : {"", "--engine systemc", "--engine systemc --threads 1"}) {
    const Finished other = folder.run(sweep + way);
    EXPECT_EQ(other.figures("engine"), alone.figures("engine")) << way;
    EXPECT_EQ(other.err, alone.err) << way;
  }
  EXPECT_THAT(alone.err, HasSubstr("samples are clipped"));
}

TEST(Sweep, OnADeviceTheFrontAndTheCheapestPointGoByItsCost) {
  const Scratch folder;
  const std::string command =
      "minfilt sweep --taps 5 --input noise:200 --json --vary device=asic,xc7 --vary algorithm=minimal,direct "
      "--vary preadd-format=6..14:4 --vary rounding=trn,rnd ";
  for (const auto& [option, figure] :
       {std::pair("", "/cost/area"), std::pair("--minimize energy", "/cost/energy_per_output")}) {
    const Finished sweep = folder.run(command + "--min-sqnr 40 " + option);
    std::vector<std::pair<double, double>> points;
    for (int i = 0; i < 24; ++i) {
      const std::string point = "/points/" + std::to_string(i);
      points.emplace_back(sweep.number(point + figure), sweep.number(point + "/error/sqnr_db"));
    }
    for (size_t i = 0; i < points.size(); ++i) {
      const auto [cost, sqnr] = points[i];
      const auto rivals = points.begin() + (i < 12 ? 0 : 12);
      const bool beaten = std::any_of(rivals, rivals + 12, [&, cost = cost, sqnr = sqnr](const auto& other) {
        return other != points[i] && other.first <= cost && other.second >= sqnr;
      });
      EXPECT_EQ(sweep.json("/points/" + std::to_string(i) + "/pareto"), beaten ? "false" : "true") << i;
      const auto& cheapest = points.at(static_cast<size_t>(sweep.number(i < 12 ? "/cheapest/0" : "/cheapest/1")));
      EXPECT_TRUE(cheapest.second >= 40 && (sqnr < 40 || cost >= cheapest.first)) << i;
    }
  }
  EXPECT_EQ(folder.run(command + "--min-sqnr 400").status, 1);
}

TEST(Sweep, EachFilterHasACheapestPointOfItsOwn) {
  const Scratch folder;
  const std::string command =
      "minfilt sweep --input noise:99 --min-sqnr 40 --json --vary taps=3,9 --vary product-format=6,20,exact ";
  EXPECT_EQ(folder.run(command).json("/cheapest"), "[1,4]");
  EXPECT_THAT(folder.run(command + "--no-reference").refusal(), HasSubstr("needs the error figures"));
  EXPECT_THAT(folder.run(command + "--minimize dsp --device asic").refusal(), HasSubstr("has no DSP blocks"));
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
