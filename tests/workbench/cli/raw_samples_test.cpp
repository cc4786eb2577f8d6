#include <gmock/gmock.h>

#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

TEST(RawSamples, OfEveryTypeAreWhatNumPyWrote) {
  if (!has_numpy()) GTEST_SKIP() << "NumPy is not installed";
  const Finished run = Scratch().python(R"(
import subprocess
rng = np.random.default_rng(5)
def read(options):
    subprocess.run('minfilt run --engine fast --weights 1 --output y.npy ' + options, shell=True, check=True)
    return np.load('y.npy')
for name in 'int8 int16 int32 int64 uint8 uint16 uint32 uint64 float16 float32 float64'.split():
    x = rng.integers(0 if name[0] == 'u' else -100, 100, (50, 3))
    order, suffix = ('>', 'be') if rng.integers(2) else ('<', '')
    x.astype(np.dtype(name).newbyteorder(order)).tofile('x.bin')
    assert np.array_equal(read(f'--input x.bin --input-type {name}{suffix} --input-channels 3 --channel 2'), x[:, 2]), name
x = rng.integers(-2**23, 2**23, 30000)
x.astype('<i4').view('u1').reshape(-1, 4)[:, :3].tofile('x.bin')
assert np.array_equal(read('--input x.bin --input-type int24'), x)
)");
  EXPECT_EQ(run.status, 0) << run.err;
}

TEST(RawSamples, AreNeverTakenForAudio) {
  const Scratch folder;
  std::string quiet;
  for (int i = 0; i < 4000; ++i) quiet += std::string(i % 3 == 0 ? "\xFF\xFF" : "\0\0", 2);
  folder.write("quiet.cs16", quiet);
  folder.write("quiet.bin", quiet);
  folder.write("akai.bin", std::string("\1\4", 2) + quiet);
  EXPECT_THAT(folder.run("minfilt run --weights 1 --input quiet.cs16").refusal(),
              HasSubstr("--input-type int16 --input-channels 2"));
  for (const std::string input : {"quiet.bin", "akai.bin", "- < <(cat quiet.bin)"})
    EXPECT_THAT(folder.run("minfilt run --weights 1 --input " + input).refusal(), HasSubstr("give --input-type"))
        << input;
  EXPECT_EQ(
      folder.run("cat quiet.bin | minfilt run --weights 1 --input - --input-type int16 --output - | head -n 4").out,
      "-1\n0\n0\n-1\n");
}

TEST(RawSamples, InOffsetBinaryHaveTheirZeroInTheMiddle) {
  const Scratch folder;
  folder.write("x.cu8", "\x7E\x7D\x7C\x7D");
  const std::string run = "minfilt run --weights 1 --output - --input x.cu8 ";
  EXPECT_THAT(folder.run(run).refusal(), HasSubstr("--input-type offset8 --input-channels 2"));
  const std::string options = " --input-channels 2 --channel 0 --input-format Q1.7 --raw-input";
  EXPECT_EQ(folder.run(run + "--input-type offset8" + options).out, "-0.015625\n-0.03125\n");
  EXPECT_THAT(folder.run(run + "--input-type uint8" + options).refusal(), HasSubstr("offset8"));
  EXPECT_EQ(folder.run(run + "--input-type offset16be").out, "-387\n-899\n");
}

TEST(RawSamples, ThatDoNotFitTheirOptionsAreRefused) {
  const Scratch folder;
  folder.write("x.bin", std::string("\1\0\2\0\3\0", 6));
  folder.write("x.txt", "1\n2\n");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"x.bin --input-type int32", "ends inside a sample"},
      {"x.bin --input-type int16 --input-channels 3", "choose one with --channel 0 to 2"},
      {"x.bin --input-channels 2", "give --input-type too"},
      {"x.bin --input-type short", "int16"},
      {"x.bin --input-type int16 --taps 1x1", "raw samples have no rows"},
      {"x.txt --input-type int16", "this is text"}};
  for (const auto& [arguments, message] : cases)
    EXPECT_THAT(folder.run("minfilt run --weights 1 --input " + arguments).refusal(), HasSubstr(message)) << arguments;
}

TEST(RawSamples, ASweepReadsAPipeAnewForEachType) {
  const Scratch folder;
  folder.write("x.bin", std::string("\1\0\xFF\xFF\3\0", 6));
  const Finished sweep =
      folder.run("cat x.bin | minfilt sweep --weights 1 --input - --vary input-type=int16,uint8 --json");
  EXPECT_EQ(sweep.json("/points/0/samples/checksum"), "\"3\"") << sweep.out << sweep.err;
  EXPECT_EQ(sweep.json("/points/1/samples/checksum"), "\"514\"");
}

}  // namespace
}  // namespace minfilt::test
