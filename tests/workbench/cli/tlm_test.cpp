#include <gmock/gmock.h>

#include "tests/support/sanitized.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;
using testing::Not;

TEST(TlmEngine, RunsTheMainJobAtEveryLevel) {
  const Scratch folder;
  const std::string sweep = "minfilt sweep \"$SOURCE/configs/published.toml\" --input noise:1500 --json ";
  const Finished pins = folder.run(sweep + "--engine systemc");
  for (const char* level : {"loose", "approximate", "pins"}) {
    const Finished platform = folder.run(sweep + "--engine tlm --tlm-level " + level);
    ASSERT_EQ(platform.size("/points"), 10) << platform.err;
    for (int number = 0; number < 10; ++number) {
      const std::string point = "/points/" + std::to_string(number);
      EXPECT_EQ(platform.json(point + "/samples"), pins.json(point + "/samples"));
      EXPECT_EQ(platform.json(point + "/error"), pins.json(point + "/error"));
      EXPECT_EQ(platform.number(point + "/cycles/total"), pins.number(point + "/cycles/total") + 2);
      EXPECT_EQ(platform.json(point + "/platform/bound_by"), "\"datapath\"");
    }
  }
}

TEST(TlmEngine, ReportsAJobThatTheMemoryBinds) {
  const Scratch folder;
  const std::string run =
      "minfilt run --taps 11 --input noise:10250 --output-format 32 --bus-width 64 --memory-latency 8";
  const Finished json = folder.run(run + " --json");
  EXPECT_EQ(json.json("/simulation/engine"), "\"tlm\"");
  EXPECT_EQ(json.json("/platform/bound_by"), "\"memory\"");
  EXPECT_EQ(json.number("/platform/bytes_read"), 10250 * 2);
  EXPECT_EQ(json.number("/platform/bytes_written"), 10240 * 4);
  // 8 bytes a cycle, and the latency for each burst: 81 reads, and 160 writes of which a boundary cuts 20 in two.
  EXPECT_EQ(json.number("/platform/memory_cycles"), 2563 + 5120 + 8 * (81 + 180));
  EXPECT_THAT(folder.run(run).out, HasSubstr("more outputs a cycle would save at most 1.0%"));
  EXPECT_THAT(folder.run(run).out, Not(HasSubstr("mostly latency")));
  EXPECT_THAT(folder.run(run + " --memory-latency 80").out, HasSubstr("mostly latency"));
  // In one buffer nothing overlaps, so the datapath's third of the time could go.
  EXPECT_THAT(folder.run(run + " --buffer-samples 16384").out, HasSubstr("would save at most 34.9%"));
  EXPECT_THAT(folder.run(run + " --bus-width 512 --outstanding 8").out, HasSubstr("bound by       the datapath"));
}

TEST(TlmEngine, SaysWhenItsTotalIsAnEstimate) {
  const Scratch folder;
  for (const auto& [options, is_estimate] : {std::pair{"--engine tlm", false},
                                             {"--bus-width 8", true},
                                             {"--memory-latency 1 --tlm-level approximate", true},
                                             {"--bus-width 8 --tlm-level pins", false}}) {
    SCOPED_TRACE(options);
    const std::string job = std::string(" --taps 3 --input noise:99 ") + options;
    EXPECT_EQ(folder.run("minfilt run --json" + job).json("/platform/total_is_estimate"),
              is_estimate ? "true" : "false");
    for (const std::string& command :
         {"minfilt run" + job, "minfilt run --html a.html" + job + " >/dev/null && cat a.html",
          "rm -f r.jsonl; minfilt sweep --vary outputs=2,4 --results r.jsonl" + job,
          std::string("minfilt merge r.jsonl")}) {
      const Finished run = folder.run(command);
      EXPECT_EQ(run.status, 0) << run.err;
      EXPECT_EQ(run.out.find("cycles are an estimate") != std::string::npos, is_estimate) << command;
    }
  }
}

TEST(TlmEngine, SweepsThePlatformAndKeepsItsFigures) {
  const Scratch folder;
  const Finished sweep = folder.run("minfilt sweep --taps 3 --vary bus-width=32,ideal --results r.jsonl --csv a.csv");
  EXPECT_THAT(sweep.out, HasSubstr("bound by"));
  EXPECT_THAT(folder.read("a.csv"), testing::ContainsRegex("memory_cycles,bound_by,.*,memory,.*,0,datapath,"));
  EXPECT_EQ(folder.run("minfilt merge r.jsonl --csv b.csv").status, 0);
  EXPECT_EQ(folder.read("b.csv"), folder.read("a.csv"));
  EXPECT_THAT(folder.run("minfilt sweep --vary taps=3,5 --csv -").out, Not(HasSubstr("bound")));
}

TEST(TlmEngine, TakesAPipeOfUnknownLength) {
  const Scratch folder;
  const std::string run = "seq 9000 | minfilt run --weights 3,1,1 --padding full --input - --output - ";
  const std::string expected = folder.run(run + "--engine fast").out;
  EXPECT_THAT(expected, testing::EndsWith("\n27000\n"));
  EXPECT_EQ(folder.run(run + "--engine tlm").out, expected);
  EXPECT_EQ(folder.run(run + "--engine tlm --input-format int16").out, expected);
}

TEST(TlmEngine, RunsANetworksLayers) {
  if (!has_numpy()) GTEST_SKIP() << "there is no NumPy";
  const Scratch folder;
  folder.python("np.save('x.npy', np.random.default_rng(1).random((2, 1, 28, 28), 'float32'))");
  const std::string net =
      "minfilt net \"$SOURCE/examples/lenet5-fashion.onnx\" --input x.npy --word-length 8 --parallel-outputs 2 ";
  const Finished fast = folder.run(net + "--json");
  const Finished ideal = folder.run(net + "--json --engine tlm");
  const Finished narrow = folder.run(net + "--json --vary bus-width=8,1024");
  for (const std::string layer : {"/layers/0", "/layers/1"}) {
    EXPECT_EQ(ideal.json(layer + "/samples"), fast.json(layer + "/samples"));
    EXPECT_EQ(ideal.json(layer + "/error"), fast.json(layer + "/error"));
    EXPECT_EQ(ideal.number(layer + "/cycles/total"), fast.number(layer + "/cycles/total") + 2);
    EXPECT_EQ(narrow.json("/points/0" + layer + "/platform/bound_by"), "\"memory\"");
    EXPECT_EQ(narrow.json("/points/1" + layer + "/platform/bound_by"), "\"datapath\"");
  }
  EXPECT_THAT(folder.run(net + "--bus-width 8").out,
              testing::AllOf(HasSubstr("bound by"), HasSubstr("cycles are an estimate")));
  EXPECT_THAT(folder.run(net + "--engine tlm").out, Not(HasSubstr("cycles are an estimate")));
}

TEST(TlmEngine, ReportsAFileThatFailsInMidJob) {
  if (kIsSanitized)
    GTEST_SKIP() << "SystemC 2.3 leaves the sanitizer with a thread's stack, so that it misreads a later exception";
  for (const std::string level : {"loose", "approximate", "pins"}) {
    const Finished run =
        Scratch().run("minfilt run --taps 3 --input noise:99999 --output /dev/full --tlm-level " + level);
    EXPECT_THAT(run.refusal(), HasSubstr("/dev/full"));
  }
}

TEST(TlmEngine, RefusesWhatItCannotDo) {
  const Scratch folder;
  const std::string run = "minfilt run --taps 3 --engine tlm ";
  EXPECT_THAT(folder.run(run + "--vcd wave.vcd").refusal(), HasSubstr("give --engine systemc"));
  EXPECT_THAT(folder.run(run + "--bus-width 12").refusal(), HasSubstr("no whole bytes"));
  EXPECT_THAT(folder.run(run + "--bus-width 0").refusal(), HasSubstr("--bus-width"));
  EXPECT_THAT(folder.run(run + "--memory-latency -1").refusal(), HasSubstr("--memory-latency"));
  EXPECT_THAT(folder.run(run + "--tlm-level loose --outstanding 2").refusal(), HasSubstr("give approximate"));
  EXPECT_THAT(folder.run(run + "--input 1,2").refusal(), HasSubstr("shorter than the filter"));
  EXPECT_THAT(folder.run("{ seq 9000; echo x; } | " + run + "--input - --input-format int16").refusal(),
              HasSubstr("line 9001"));
  EXPECT_THAT(folder.names(), testing::IsEmpty());
  EXPECT_THAT(folder.run("minfilt run --engine fast --bus-width 8").err, HasSubstr("only --engine tlm has a bus"));
  EXPECT_THAT(folder.run("minfilt optimize --taps 1 --input noise:9 --min-sqnr 3 --algorithm direct --bus-width 8").err,
              HasSubstr("does not weigh"));
}

}  // namespace
}  // namespace minfilt::test
