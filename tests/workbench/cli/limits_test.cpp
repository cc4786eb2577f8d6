#include <gmock/gmock.h>

#include "tb/io/npy_header.h"
#include "tests/support/sanitized.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

constexpr int kMegabytes = 256;

TEST(Limits, OptionsPastOneAreRefusedUnderACap) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"run --taps 8193", "from 1 to 8192"},
      {"run --taps 1e300", "from 1 to 8192"},
      {"run --taps 8192 --algorithm direct --outputs 64", "1 to 65536"},
      {"run --taps 91x91", "1 to 8192"},
      {"run --taps 90x90 --algorithm direct --outputs 3", "1 to 65536"},
      {"run --taps 8192 --algorithm ffa --outputs 64", "1 to 65536"},
      {"run --taps 4096 --algorithm ffa --outputs 64", "the limit is 8388608"},
      {"run --taps 33 --algorithm toom-cook", "the limit is 31"},
      {"run --taps 30 --algorithm toom-cook", "shorter blocks"},
      {"run --taps 7x7 --algorithm toom-cook --outputs 12", "the limit is 8388608"},
      {"run --taps 3x3 --stride 64", "1 to 4096"},
      {"run --taps 3x3 --input noise:100x100000000", "the limit is 16777216"},
      {"run --taps 3 --input-format int33", "at most 32"},
      {"run --weights 1,4294967296", "up to 32 bits"},
      {"run --taps 3 --sum-format int129", "1 to 128 bits"},
      {"run --taps 3 --product-format 'sc_fixed<128,0>'", "the limit is 128"},
      {"run --taps 8192 --product-format 'sc_fixed<128,0>'", "the limit is 128"},
      {"run --taps 3 --multiplier-latency 1000000000", "from 0 to 16"},
      {"run --taps 3 --input noise:1e13", "to 1000000000000"},
      {"sweep --taps 3 --vary seed=0..1000000", "the limit is 1000000"},
      {"sweep --taps 3 --vary seed=1..18446744073709551615", "the limit is 1000000"},
      {"sweep --vary taps=1..1001 --vary seed=1..1000", "1001000 points"}};
  for (const auto& [arguments, words] : cases) {
    EXPECT_THAT(Scratch().run(caps(kMegabytes) + "minfilt " + arguments).refusal(), HasSubstr(words)) << arguments;
  }
}

TEST(Limits, FilesPastOneAreRefusedUnderACap) {
  const Scratch folder;
  folder.write("exponent.txt", "1\n1e-999999999\n");
  folder.write("digits.txt", "1\n0." + std::string(1'000'000, '3') + "\n");
  folder.write("huge.npy", tb::npy_header_bytes('f', 8, {int64_t{1} << 62}) + "12345678");
  folder.write("deep.toml", "weights = " + std::string(100'000, '['));
  folder.write("deep.txt", std::string(100'000, '[') + "1");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"minfilt run --weights exponent.txt", "exponent.txt: line 2: '1e-999999999' has an exponent beyond 400"},
      {"minfilt run --weights digits.txt", "longer than 1100 characters"},
      {"minfilt run --taps 3 --input huge.npy", "its header promises 4611686018427387904 values, and it holds 1"},
      {"minfilt run deep.toml", "deep.toml: line 1: "},
      {"minfilt run --weights deep.txt", "deep.txt: line 1: "},
      {"minfilt run --weights - < <(seq 8193)", "line 8193: there are more than 8192 weights"},
      {"minfilt run --weights - < <(yes 1 2>&-)", "more than 8192 weights"},
      {"minfilt run --weights - < <(yes words 2>&-)", "is not a number"},
      {"minfilt run --weights - < <(tr '\\0' 1 </dev/zero 2>&-)", "longer than 16 MiB"},
      {"minfilt run --taps 3 --input - < <(tr '\\0' 1 </dev/zero 2>&-)", "longer than 16 MiB"},
      {"minfilt run --taps 3 --input /dev/zero", "it is not text"},
      {"minfilt run <(yes '# comment' 2>&-)", "a config ends at 1 MiB"}};
  for (const auto& [command, words] : cases) {
    EXPECT_THAT(folder.run("ulimit -f 100000; " + caps(kMegabytes) + command).refusal(), HasSubstr(words)) << command;
  }
}

// Mostly zeros and no pipeline, because that leaves the simulator little to do.
TEST(Limits, TheLargestDesignRuns) {
  const Finished run = Scratch().run(
      "minfilt run --taps 8192 --input-format int32 --weight-format uint32 --pipeline none --json "
      "--input <(seq 8191 | sed s/.*/0/; seq -2147483648 -2147483639)");
  EXPECT_EQ(run.json("/resources/multipliers"), "10923");
  EXPECT_EQ(run.json("/samples/out"), "10");
  EXPECT_EQ(run.json("/error/bits_checked"), "true");
  EXPECT_EQ(run.status, 0);
}

// The samples alone, as 64-bit codes, would fill the cap.
TEST(Limits, ALongStreamRunsUnderASmallMemoryCap) {
  if (kIsSanitized) GTEST_SKIP() << "sanitizers cannot run under a memory cap";
  // The cap is on data, because the size of the shared libraries differs from system to system.
  const Finished run =
      Scratch().run("ulimit -d 20000; seq 5000000 | minfilt run --weights 1 --input - --output /dev/null --json");
  EXPECT_EQ(run.json("/samples/checksum"), "\"12500002500000\"");
}

// The caps fall from one that fits, so memory runs out while the model is destroyed, runs, starts and is built.
TEST(Limits, AModelThatOutgrowsTheMemoryIsRefusedWithARemedy) {
  if (kIsSanitized) GTEST_SKIP() << "sanitizers cannot run under a memory cap";
  for (const std::string engine : {"--vcd w.vcd", "--engine tlm --tlm-level pins"}) {
    const auto run_under = [&engine](int kilobytes) {
      const Scratch folder;
      Finished run = folder.run("ulimit -v " + std::to_string(kilobytes) +
                                "; minfilt run --taps 8 --outputs 32 --algorithm direct --multiplier-latency 16 "
                                "--input noise:8 --output y.txt " +
                                engine);
      EXPECT_EQ(folder.names().empty(), run.status != 0) << engine << ", " << kilobytes;
      return run;
    };
    int too_little = 0;
    int enough = kMegabytes * 1024;
    while (enough - too_little > 256) {
      const int middle = (too_little + enough) / 2;
      (run_under(middle).status == 0 ? enough : too_little) = middle;
    }
    for (const int shortfall : {256, 512, 1024, 2048, 4096, 8192})
      EXPECT_THAT(run_under(too_little - shortfall).refusal(), HasSubstr("--engine fast")) << engine << shortfall;
  }
}

TEST(Limits, ASweepTakesNoMoreThreadsThanFitInTheMemory) {
  if (kIsSanitized) GTEST_SKIP() << "sanitizers cannot run under a memory cap";
  const std::string sweep = "minfilt sweep --taps 5 --vary product-format=12..20 --json --threads 8";
  const std::string figures = Scratch().run(sweep).figures("threads");
  for (int kilobytes = 8000; kilobytes <= 40'000; kilobytes += 4000) {
    const Finished capped = Scratch().run("ulimit -t 20 -d " + std::to_string(kilobytes) + "; " + sweep);
    // On some systems the libraries alone fill the smallest cap.
    if (kilobytes == 8000 && capped.status == 2) continue;
    ASSERT_EQ(capped.status, 0) << kilobytes << capped.err;
    EXPECT_EQ(capped.figures("threads"), figures) << kilobytes;
  }
}

TEST(Limits, AnExportThatOutgrowsTheMemoryIsRefusedAndLeavesNoFile) {
  if (kIsSanitized) GTEST_SKIP() << "sanitizers cannot run under a memory cap";
  const Scratch folder;
  EXPECT_THAT(folder
                  .run("ulimit -v 200000; minfilt export verilog --taps 50 --outputs 64 --algorithm direct "
                       "--multiplier-latency 16 --input noise:50 --to d")
                  .refusal(),
              HasSubstr("take fewer taps"));
  EXPECT_EQ(folder.run("find . -type f").out, "");
}

TEST(Progress, ShowsOnATerminalAndNowhereElse) {
  const Scratch folder;
  if (folder.run("script -qec true /dev/null").status != 0) GTEST_SKIP() << "`script` cannot open a terminal here";
  const std::string slow_run =
      "{ seq 20000; sleep 1; seq 20000; } | minfilt run --weights 1 --input - --input-format int16 >/dev/null";
  EXPECT_THAT(folder.run("script -qec '" + slow_run + "' /dev/null").out, testing::ContainsRegex("\r[0-9]+ samples"));
  EXPECT_EQ(folder.run(slow_run).err, "");
}

}  // namespace
}  // namespace minfilt::test
