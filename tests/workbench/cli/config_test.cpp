#include <gmock/gmock.h>

#include <filesystem>

#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

Finished with_config(const std::string& content, const std::string& command = "run c.toml --output -") {
  const Scratch folder;
  folder.write("c.toml", content);
  return folder.run("minfilt " + command);
}

TEST(Config, PathsAreRelativeToItAndTheCommandLineWins) {
  const Scratch folder;
  folder.write("study/c.toml", "weights = 'w.txt'\ninput = [1, 2, 3]\nconvolve = true\noutput = 'y.txt'\n");
  folder.write("study/w.txt", "1\n10\n");
  ASSERT_EQ(folder.run("minfilt run study/c.toml").status, 0);
  EXPECT_EQ(folder.read("study/y.txt"), "12\n23\n");
  ASSERT_EQ(folder.run("minfilt run study/c.toml --convolve=false --output z.txt").status, 0);
  EXPECT_EQ(folder.read("z.txt"), "21\n32\n");
}

TEST(Config, ItsDecimalsAreExactToo) {
  EXPECT_EQ(with_config("weights = 1\ninput-format = 'Q1.2'\ninput = [0.12499999999999999999, 0.1_25]").out,
            "0\n0.25\n");
}

TEST(Config, OpensAsWindowsSavesIt) {
  EXPECT_EQ(with_config("\xEF\xBB\xBFweights = 2\r\ninput = [3]\r\n").out, "6\n");
  const Scratch folder;
  folder.write("c", "weights = 2\r\ninput = [3] # µ\r\n");
  EXPECT_EQ(folder.run("iconv -f UTF-8 -t UTF-16 c >c.toml && minfilt run c.toml --output -").out, "6\n");
}

TEST(Config, MistakesNameTheLineAndARemedy) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"taps = 3\ninput_format = 'int8'", "c.toml: line 2: unknown key 'input_format'; did you mean 'input-format'"},
      {"\nsum-format = 'Q1'\ntaps = 3.5", "c.toml: line 3: taps: '3.5' is not a whole number"},
      {"sum-format = Q1.15", "c.toml: line 1: "},
      {"algorithm = “direct”", "typographic quotes"},
      {R"(input = "C:\data\x.wav")", "'single quotes'"},
      {"[design]\ntaps = 3", "keys stand at the top"},
      {"taps = [3, 5]", "put it under [vary]"},
      {"taps = 3\ntaps = 5", "c.toml: line 2: "},
      {"version = 2", "use a newer minfilt"}};
  for (const auto& [content, words] : cases) EXPECT_THAT(with_config(content).refusal(), HasSubstr(words)) << content;
}

// Released configs must open in every later release, so this text never changes.
TEST(Config, Version1Opens) {
  const Finished sweep = with_config(R"(version = 1
algorithm = "minimal"
split = [2, 1]
weights = [3, 1, 1]
input = "5,-3,7,2"
input-format = "int8"
pipeline = "none"
multiplier-latency = 2
[vary]
coeff-format = ["exact", "int2:sat"]
)",
                                     "sweep c.toml --json");
  EXPECT_EQ(sweep.json("/points/0/samples/checksum"), "\"19\"");
  EXPECT_EQ(sweep.json("/points/0/cycles/latency"), "3");
  EXPECT_EQ(sweep.json("/points/1/error/overflows_by_stage/coeff"), "2");
}

TEST(Config, EveryShippedOneRunsWithoutAWarning) {
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(MINFILT_SOURCE_DIR "/configs")) {
    const bool is_study = read_file(entry.path()).find("[vary]") != std::string::npos;
    const std::string name = entry.path().filename().string();
    const bool is_network = name.find("lenet5") == 0;
    const char* const command = is_network ? "minfilt net \"$SOURCE\"/examples/lenet5-fashion.onnx --limit 1"
                                : is_study ? "minfilt sweep"
                                           : "minfilt run";
    const Finished run = Scratch().run(command + (" \"$SOURCE\"/configs/" + name));
    EXPECT_EQ(run.status, 0) << entry.path();
    EXPECT_EQ(run.err, "") << entry.path();
    ++count;
  }
  EXPECT_GE(count, 8);
}

}  // namespace
}  // namespace minfilt::test
