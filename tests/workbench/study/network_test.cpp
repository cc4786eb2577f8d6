#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

/// Of 6 points, half cannot be built.
class NetworkResults : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(folder
                  .run(R"sh(cp "$SOURCE/examples/lenet5-fashion.onnx" m.onnx; printf '1\n2\n' >y.txt
        /usr/bin/python3 -c "import numpy; numpy.save('x', numpy.random.default_rng(1).random((2, 28, 28), 'f'))")sh")
                  .status,
              0);
  }

  Finished net(const std::string& options) const { return folder.run(command + options); }

  const Scratch folder;
  const std::string command =
      "minfilt net m.onnx --input x.npy --labels y.txt --layer 1:algorithm=direct --vary word-length=6..8 "
      "--vary outputs=2,3 ";
};

TEST_F(NetworkResults, MergedShardsEqualTheWholeStudy) {
  const std::string whole = net("--json --csv whole.csv --html whole.html").figures();
  for (int index = 0; index < 7; ++index)  // One has only a failure, and one is empty.
    ASSERT_EQ(net(fmt::format("--shard {0}/7 --results {0}.jsonl --html shard.html", index)).status, 0);
  EXPECT_THAT(folder.run("minfilt merge 0.jsonl 2.jsonl").refusal(), HasSubstr("missing: shards 1/7, 3/7"));
  EXPECT_EQ(folder.run("minfilt merge *.jsonl --json --csv merged.csv --html merged.html").figures(), whole);
  EXPECT_EQ(folder.read("merged.csv"), folder.read("whole.csv"));
  EXPECT_EQ(folder.run("diff <(grep -v 'ran in\\|<pre>' whole.html) <(grep -v 'ran in\\|<pre>' merged.html)").out, "");
  EXPECT_THAT(folder.run("minfilt merge *.jsonl --min-sqnr 9").refusal(),
              HasSubstr("--min-sqnr: these are the results of a network"));
  EXPECT_THAT(folder.run("minfilt merge *.jsonl --csv m.onnx").refusal(), HasSubstr("the study's model"));
}

TEST_F(NetworkResults, AStudyGoesOnFromItsFileAndFromNoOther) {
  const Finished first = net("--json --results r");
  EXPECT_EQ(net("--json --results r").out, first.out);  // Even the seconds.
  folder.run("head -n 3 r >part; cp m.onnx same.onnx");
  const Finished resumed = net("--json --results part");
  EXPECT_THAT(resumed.err, HasSubstr("already holds 2 of 6 points"));
  EXPECT_EQ(resumed.figures(), first.figures());

  const std::string recorded = folder.read("r");
  for (const auto& [change, reason] : {std::pair("--calibrate 1", "it does not set --calibrate"),
                                       {"--layer 1:algorithm=ffa", "its algorithm of layer 1 is 'direct', not 'ffa'"},
                                       {"--layer 0:word-length=6", "it does not set input-format of layer 0"},
                                       {"--operand-width 9", "it does not set --coeff-format"},
                                       {"--input-scale 2", "it does not set --input-scale"}}) {
    EXPECT_THAT(net(std::string("--results r ") + change).refusal(), HasSubstr(reason));
  }
  EXPECT_THAT(folder.run("minfilt sweep --vary taps=3 --results r").refusal(), HasSubstr("it is of a network"));
  EXPECT_THAT(folder.run("echo 1 3 >y.txt; " + command + "--results r").refusal(),
              HasSubstr("another file for --labels"));
  EXPECT_THAT(folder.run("printf '1\\n2\\n' >y.txt; printf '\\62\\1x' >>m.onnx; " + command + "--results r").refusal(),
              HasSubstr("another file for the model"));
  EXPECT_THAT(folder.run("cat y.txt | " + command + "--results new --labels -").refusal(),
              HasSubstr("cannot read a pipe twice"));
  EXPECT_EQ(folder.read("r"), recorded);
}

TEST_F(NetworkResults, SlurmsScriptsRunTheShardsAndTheMerge) {
  folder.write("sbatch", "#!/bin/sh\necho 7\n");
  const Finished submitted =
      folder.run("chmod +x sbatch; PATH=.:$PATH " + command + "--slurm 2 --results r --csv merged.csv");
  EXPECT_THAT(submitted.out, HasSubstr("6 points in 2 shards"));
  EXPECT_EQ(
      folder.run("for k in 0 1; do SLURM_ARRAY_TASK_ID=$k sh r.shards/sweep.sh; done; sh r.shards/merge.sh").status, 0);
  net("--csv whole.csv");
  EXPECT_EQ(folder.read("merged.csv"), folder.read("whole.csv"));
}

TEST_F(NetworkResults, OneNetworkIsNoStudy) {
  EXPECT_THAT(folder.run("minfilt net m.onnx --results r").err, HasSubstr("does not use it without --vary"));
  EXPECT_EQ(folder.read("r"), "");
}

TEST_F(NetworkResults, Version2Opens) {
  const Finished merged = folder.run("minfilt merge $SOURCE/tests/fuzz/corpus/results/version-2 --json");
  EXPECT_EQ(merged.json("/points/0/vary"), R"({"algorithm":"direct"})");
  EXPECT_EQ(merged.json("/points/0/layers/0/resources/multipliers"), "600");  // 6 kernels of 5x5, for 2x2 outputs.
}

}  // namespace
}  // namespace minfilt::test
