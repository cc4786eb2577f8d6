#include "workbench/api/api.h"

#include <gmock/gmock.h>

#include <set>

#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using workbench::Call;
using workbench::Command;

TEST(Api, TakesAnArrayAndGivesARecordAndTheOutputsWithoutPrinting) {
  const std::vector<int16_t> samples{5, -3, 7, 2};
  Call call{Command::Run};
  call.keeps_outputs = true;
  call.set("weights", "3,1,1");
  call.set("input", call.add_array("input", {{'i', 2}, {4}, samples.data()}));
  call.set("threads", "2");
  std::vector<std::string> warnings;
  workbench::Host host;
  host.on_warning = [&warnings](const std::string& text) { warnings.push_back(text); };

  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  const workbench::Result result = execute(call, host);
  EXPECT_EQ(testing::internal::GetCapturedStderr() + testing::internal::GetCapturedStdout(), "");
  EXPECT_THAT(result.outputs->codes, ElementsAre(19, 0));
  EXPECT_EQ(result.study.first_built().count("resources.multipliers"), 4);
  EXPECT_EQ(result.document["design"]["formats"]["input"]["name"], "int16");
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("runs on one thread")));
}

TEST(Api, ACancelledSweepKeepsItsRecordedPointsAndWritesNoReport) {
  const Scratch folder;
  Call call{Command::Sweep};
  for (const auto& [name, value] : workbench::KeyValues{{"taps", "3"},
                                                        {"input", "noise:9"},
                                                        {"vary", "seed=1..9"},
                                                        {"threads", "1"},
                                                        {"results", folder.path("r")},
                                                        {"csv", folder.path("s.csv")}})
    call.set(name, value);
  std::atomic<bool> cancel = false;
  workbench::Host host;
  host.cancel = &cancel;
  host.on_progress = [&cancel](const std::string& state, std::optional<double>) { cancel = state == "4 of 9 points"; };
  EXPECT_THROW(execute(call, host), tb::Cancelled);
  EXPECT_EQ(folder.run("ls -A; wc -l <r").out, "r\n5\n");
  EXPECT_EQ(execute(call).study.points.size(), 9);
}

// An option that nothing parses would be ignored in silence.
TEST(Options, EachThatCannotTakeAnyTextRefusesNonsenseByItsName) {
  const std::set<std::string> takes_any_text{"column",     "weights-column", "name",
                                             "only-layer", "slurm-options",  "slurm-task"};
  for (const workbench::Option& option : workbench::all_options()) {
    if (takes_any_text.count(option.name) > 0) continue;
    const auto parse = [&option] {
      Call call{option.commands.front()};
      if (!call.takes(option)) call.model_path = "model.onnx";
      call.set(option.name, std::string("?\0", 2));
      workbench::command_options_from(call.settings);
      workbench::request_from(call.settings);
    };
    EXPECT_THAT(error_from(parse), testing::StartsWith("--" + option.name + ": "));
  }
}

TEST(Figures, EachHasAKeyOfItsOwnAndNoneLiesInsideAnother) {
  const std::vector<workbench::Figure>& figures = workbench::all_figures();
  for (const workbench::Figure& figure : figures) {
    EXPECT_EQ(&figures[workbench::figure_index(figure.key)], &figure) << figure.key;
    for (const workbench::Figure& other : figures) EXPECT_NE(other.key.rfind(figure.key + ".", 0), 0) << other.key;
  }
}

TEST(Record, RefusesAStoredFigureOfAnotherTypeAndPassesOverAnUnknownOne) {
  const auto read = [](const char* text) { return workbench::Record::from_json(workbench::Json::parse(text)); };
  EXPECT_EQ(read(R"({"resources": {"multipliers": 4, "new": []}})").count("resources.multipliers"), 4);
  EXPECT_THAT(error_from([&] { read(R"({"resources": {"multipliers": -4}})"); }),
              HasSubstr("multipliers cannot be -4"));
  EXPECT_THAT(error_from([&] { read(R"({"resources": 4})"); }), HasSubstr("neither"));
}

}  // namespace
}  // namespace minfilt::test
