#include <gmock/gmock.h>

#include <filesystem>

#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr std::array kOutputs{"o.txt", "o.npy", "o.wav", "o.mem"};

TEST(ResultFiles, AFailedRunLeavesTheEarlierFileWhole) {
  for (const std::string name : kOutputs) {
    const Scratch folder;
    folder.write(name, "earlier");
    const Finished run = folder.run(
        "{ seq 20000; echo oops; } | minfilt run --weights 1 --input - --input-format int16 --output " + name);
    EXPECT_THAT(run.refusal(), HasSubstr("standard input: line 20001: "));
    EXPECT_EQ(folder.read(name), "earlier");
    EXPECT_THAT(folder.names(), ElementsAre(name));
  }
}

TEST(ResultFiles, AnInterruptedRunLeavesTheEarlierFileWhole) {
  for (const std::string signal : {"TERM", "KILL"}) {
    const Scratch folder;
    folder.write("o.txt", "earlier");
    const Finished run = folder.run(
        "minfilt run --taps 3 --input noise:1e9 --output o.txt & "
        "while kill -0 $! && [ ! -s .minfilt-* ]; do sleep 0.01; done; kill -" +
        signal + " $!; wait $!");
    EXPECT_GT(run.status, 128);
    EXPECT_EQ(folder.read("o.txt"), "earlier");
    EXPECT_EQ(folder.names().size(), signal == "KILL" ? 2U : 1U);
  }
}

TEST(ResultFiles, NoRunOverwritesWhatItReadsUnderAnyName) {
  const Scratch folder;
  folder.write("x.txt", "1\n2\n3\n");
  folder.write("c.toml", "taps = 1\n");
  ASSERT_EQ(folder.run("ln -s x.txt soft.txt && ln x.txt hard.txt").status, 0);
  for (const std::string arguments :
       {"run --taps 1 --input x.txt --output ./x.txt", "run --taps 1 --input x.txt --output soft.txt",
        "run --weights x.txt --output hard.txt", "run --taps 1 --input - --output x.txt <x.txt",
        "run --taps 1 --input x.txt --output - >>x.txt", "run --taps 1 --input x.txt --vcd x.txt",
        "run c.toml --csv c.toml", "run c.toml --output y.csv --csv y.csv",
        "sweep --taps 1 --vary input=noise:9,x.txt --csv x.txt"}) {
    EXPECT_THAT(folder.run("minfilt " + arguments).refusal(), HasSubstr("would overwrite")) << arguments;
  }
  EXPECT_EQ(folder.read("x.txt"), "1\n2\n3\n");
}

TEST(ResultFiles, AWriteThatFailsHalfwayIsAnError) {
  std::vector<std::string> options{"--vcd o.vcd"};
  for (const std::string name : kOutputs) options.push_back("--output " + name);
  for (const std::string& option : options) {
    const Scratch folder;
    const std::string name = option.substr(option.find(' ') + 1);
    folder.write(name, "earlier");
    const Finished run = folder.run("ulimit -f 8; minfilt run --taps 3 --output-format 16 " + option);
    EXPECT_THAT(run.refusal(), HasSubstr(name + ": cannot write"));
    EXPECT_EQ(folder.read(name), "earlier");
    EXPECT_THAT(folder.names(), ElementsAre(name));
  }
}

TEST(ResultFiles, AFullDiskIsAnError) {
  if (!std::filesystem::exists("/dev/full")) GTEST_SKIP() << "there is no /dev/full";
  for (const std::string arguments : {"run --taps 3 --output /dev/full", "run --taps 3 --json >/dev/full",
                                      "sweep --vary taps=3 --csv /dev/full", "--help >/dev/full"}) {
    EXPECT_THAT(Scratch().run("minfilt " + arguments).refusal(), HasSubstr("No space left")) << arguments;
  }
  EXPECT_THAT(Scratch().run("ln -s /dev/full out.wav; minfilt run --taps 3 --output out.wav").refusal(),
              HasSubstr("free some space"));
}

TEST(ResultFiles, AClosedPipeIsAnError) {
  EXPECT_THAT(Scratch().run("minfilt run --taps 3 --input noise:1e6 --output - | true").refusal(),
              HasSubstr("standard output: cannot write"));
}

TEST(ResultFiles, ReplacingAFileKeepsItsLinkAndItsPermissions) {
  const Scratch folder;
  folder.write("real.txt", "earlier");
  const Finished run = folder.run(
      "chmod 600 real.txt && ln -s real.txt o.txt && minfilt run --weights 2 --input 3 --output o.txt >/dev/null && "
      "test -L o.txt && stat -c %a real.txt");
  EXPECT_EQ(run.out, "600\n");
  EXPECT_EQ(folder.read("real.txt"), "6\n");
}

}  // namespace
}  // namespace minfilt::test
