#include <fmt/format.h>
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

TEST(ResultFiles, TheNextRunRemovesAKilledRunsTemporaryButNotALiveOnes) {
  const Scratch folder;
  const Finished run = folder.run(R"(
      minfilt run --taps 3 --input noise:1e9 --output o.txt &
      while kill -0 $! && [ ! -s .minfilt-* ]; do sleep 0.01; done; kill -STOP $!
      touch -d '1 year ago' .minfilt-*
      minfilt run --taps 1 --input 1 --csv a.csv >/dev/null; ls -A | grep -c ^.minfilt-
      kill -KILL $!; wait; minfilt run --taps 1 --input 1 --csv b.csv >/dev/null)");
  EXPECT_EQ(run.out, "1\n");
  EXPECT_THAT(folder.names(), ElementsAre("a.csv", "b.csv"));
}

TEST(ResultFiles, AnotherMachinesTemporaryStaysForAWeek) {
  const Scratch folder;
  const Finished run = folder.run(R"(
      touch ".minfilt-1-0@$(uname -n).vcd"; touch -d '6 days ago' .minfilt-2-0@other.tmp
      touch -d '8 days ago' .minfilt-3-0@other.tmp .minfilt-4-0.tmp .minfilt-notes.tmp
      minfilt export svg --taps 3 --to a.svg)");
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(folder.names(), ElementsAre(".minfilt-2-0@other.tmp", ".minfilt-notes.tmp", "a.svg"));
}

TEST(ResultFiles, AStudyHasNoTemporariesWhileItRuns) {
  const Scratch folder;
  folder.run(
      "mkfifo in; minfilt sweep --vary taps=3 --input in --csv a.csv --html a.html & exec 3>in; kill -KILL $!; wait");
  EXPECT_THAT(folder.names(), ElementsAre("in"));
  EXPECT_THAT(folder.run("minfilt sweep --vary taps=3 --input in --csv none/a.csv").refusal(),
              HasSubstr("none/a.csv: cannot create"));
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
        "sweep --taps 1 --vary input=noise:9,x.txt --csv x.txt", "run --taps 1 --input x.txt >>x.txt",
        "sweep --vary taps=1 --results r >r", "optimize c.toml --min-sqnr 9 --save c.toml",
        "optimize --weights x.txt --min-sqnr 9 --html hard.txt", "export svg --weights x.txt --to soft.txt",
        "export verilog --weights x.txt --to v >>x.txt"}) {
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

TEST(ResultFiles, FinishedFilesOutliveAReaderThatHasStopped) {
  const Scratch folder;
  ASSERT_EQ(folder.run("mkfifo pipe; minfilt sweep --vary taps=2,3 --input noise:9 --results r").status, 0);
  // The last sweeps write more than a buffer holds.
  for (const std::string arguments :
       {"run --taps 3 --input noise:9 --output kept", "run --taps 3 --input noise:9 --output - --csv kept",
        "merge r --csv kept", "merge r --results - --csv kept", "merge r --csv - --results kept",
        "optimize --weights 1 --input noise:9 --algorithm direct --min-sqnr 9 --save kept",
        "net $SOURCE/examples/lenet5-fashion.onnx --csv kept", "sweep --vary taps=3 --input noise:9 --csv kept",
        "sweep --taps 1 --input noise:9 --vary seed=1..99 --json --csv kept",
        "sweep --taps 1 --input noise:9 --vary seed=1 --html - --csv kept"}) {
    const Finished run = folder.run("rm -f kept; exec 3<>pipe 4>pipe 3<&-; minfilt " + arguments + " >&4");
    EXPECT_THAT(run.refusal(), HasSubstr("standard output: cannot write")) << arguments;
    EXPECT_NE(folder.read("kept"), "") << arguments;
  }
}

TEST(ResultFiles, NoFileTakesThePlaceOfAClosedStream) {
  const Scratch folder;
  const std::string warns = "minfilt run --weights 2 --input 3,4 --threads 2 ";
  EXPECT_THAT(folder.run("minfilt run --taps 3 --output o.npy >&-").refusal(),
              HasSubstr("standard output: cannot write"));
  EXPECT_THAT(folder.run("minfilt --version >&-").refusal(), HasSubstr("it is closed"));
  EXPECT_THAT(folder.run("minfilt run --taps 1 --input - --output o.txt <&-").refusal(),
              HasSubstr("standard input: cannot read"));
  EXPECT_EQ(folder.run(warns + "--output - 2>&- && echo done").out, "6\n8\ndone\n");
  EXPECT_EQ(folder.run(warns + "--output o.txt <&- >&- 2>&-").status, 2);
  EXPECT_THAT(folder.names(), ElementsAre());

  EXPECT_EQ(folder.run(warns + "--output-format uint3 --output o.txt <&- 2>&-").status, 0);
  EXPECT_EQ(folder.read("o.txt"), "6\n0\n");
}

TEST(ResultFiles, UnderEachOfItsNamesStandardOutputGetsTheDataAlone) {
  const Scratch folder;
  folder.run(
      "for name in - /dev/stdout /dev/fd/1 /proc/self/fd/1; do minfilt run --weights 2 --input 3 --output $name; done "
      ">log");
  EXPECT_EQ(folder.read("log"), "6\n6\n6\n6\n");
}

TEST(ResultFiles, AWavThatWouldPassFourGibIsRefusedBeforeTheRun) {
  const Scratch folder;
  // A run that starts stops at the limit on a file's size. 16-bit PCM has room for 2^31 - 2048 outputs.
  const std::string run = "ulimit -f 8; minfilt run --taps 3 --output-format Q1.15:sat --output o.wav ";
  for (const std::string options : {"--input noise:2147481603", "--input noise:2147481601 --padding same"})
    EXPECT_THAT(folder.run(run + options).refusal(), HasSubstr("o.wav: a WAV file ends at 4 GiB")) << options;
  for (const std::string options : {"--input noise:2147481602", "--input noise:4e9 --stride 2"})
    EXPECT_THAT(folder.run(run + options).refusal(), HasSubstr("o.wav: cannot write")) << options;
  EXPECT_THAT(folder.names(), ElementsAre());
}

TEST(ResultFiles, AnInputThatIsCutDuringARunIsAnError) {
  const Scratch folder;
  // The full pipe holds the run up until the file is cut.
  const Finished run = folder.run(
      "seq 200000 >x.txt; minfilt run --weights 1 --input x.txt --input-format int32 --output - --csv a.csv | "
      "{ head -c 1; truncate -s 600000 x.txt; cat; } >/dev/null");
  EXPECT_THAT(run.refusal(), HasSubstr("x.txt: the file changed"));
  EXPECT_THAT(folder.names(), ElementsAre("x.txt"));
}

/// Runs minfilt on the pipe `in`, and lets `change` happen between its opening and its first byte.
Finished run_across(const Scratch& folder, const std::string& arguments, const std::string& change) {
  return folder.run("rm -f in; mkfifo in; minfilt " + arguments + " --input in & exec 3>in; " + change +
                    "; cat x >&3; exec 3>&-; wait $!");
}

TEST(ResultFiles, WhatOpensAFileAgainRefusesOneThatHasChanged) {
  const Scratch folder;
  folder.run("seq 99 >x");
  const std::string change = "echo 3,2,1 >new; mv new w.txt";
  for (const std::string arguments :
       {"optimize --min-sqnr 9 --save out", "run --html out", "run --engine tlm --output out"}) {
    folder.write("w.txt", "1,2,3\n");
    // AddressSanitizer adds a warning to an exception that follows a SystemC thread, so the message is not alone.
    const Finished run = run_across(folder, arguments + " --weights w.txt", change);
    EXPECT_EQ(run.status, 2) << arguments;
    EXPECT_EQ(run.out, "") << arguments;
    EXPECT_THAT(run.err, HasSubstr("w.txt: the file changed"));
    EXPECT_THAT(folder.names(), ElementsAre("in", "w.txt", "x"));
  }
  EXPECT_EQ(run_across(folder, "run --weights w.txt", change).status, 0);
}

TEST(ResultFiles, ANetworksFilesAreNeitherOverwrittenNorTakenOnceChanged) {
  const Scratch folder;
  if (!has_numpy() || folder.python("import onnx").status != 0) GTEST_SKIP() << "ONNX's Python package is missing";
  const Finished made = folder.python(R"(
import onnx, os
onnx.save(onnx.load(os.environ['SOURCE'] + '/examples/lenet5-fashion.onnx'), 'm.onnx', save_as_external_data=True, location='data')
np.save(open('x', 'wb'), np.ones((1, 1, 28, 28), np.float32)))");
  ASSERT_EQ(made.err, "");
  folder.run("cp $SOURCE/devices/xc7.toml d.toml");
  const std::string net = "net m.onnx --vary device=asic,d.toml";
  for (const std::string name : {"m.onnx", "data", "d.toml"}) {
    EXPECT_THAT(folder.run(fmt::format("minfilt {} --csv {}", net, name)).refusal(), HasSubstr("would overwrite"));
    EXPECT_THAT(run_across(folder, net + " --csv out", fmt::format("cp {0} new; mv new {0}", name)).refusal(),
                HasSubstr(name + ": the file changed"));
  }
  EXPECT_THAT(folder.names(), ElementsAre("d.toml", "data", "in", "m.onnx", "x"));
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
