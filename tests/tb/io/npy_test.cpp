#include <gmock/gmock.h>

#include "tb/io/tensor_reader.h"
#include "tests/support/reading.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

/// NumPy itself writes the files that are read, and reads the ones that are written.
class Npy : public testing::Test {
 protected:
  void SetUp() override {
    if (!has_numpy()) GTEST_SKIP() << "NumPy is not installed";
  }

  void python(const std::string& code) const {
    const Finished finished = folder.python(code);
    ASSERT_EQ(finished.status, 0) << finished.err;
  }

  std::string read(const std::string& name, const tb::ReadOptions& options = {}) const {
    return read_as(name, folder.read(name), options);
  }

  Scratch folder;
};

TEST_F(Npy, ReadsEveryTypeInBothByteOrders) {
  python(R"(
values = {'i': [-128, 1, 127], 'u': [0, 1, 255], 'f': [-1.5, 2**-14, 1024]}
for kind in 'i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8'.split():
    for name, order in ('le', '<'), ('be', '>'):
        np.save(kind + name, np.array(values[kind[0]], order + kind))
if np.finfo(np.longdouble).nmant == 63:
    np.save('fg', np.array(values['f'], np.longdouble))
np.save('b', np.array([True, False])))");
  const std::map<char, std::string> expected{
      {'i', "-128 1 127"}, {'u', "0 1 255"}, {'f', "-1.5 6.103515625e-05 1024"}, {'b', "1 0"}};
  ASSERT_GE(folder.names().size(), 23U);
  for (const std::string& name : folder.names()) EXPECT_EQ(read(name), expected.at(name.front())) << name;
}

TEST_F(Npy, ReadsAColumnInEitherOrderAndAnyVersion) {
  python(R"(
a = np.arange(6).reshape(3, 2)
np.save('c', a)
np.save('fortran', np.asfortranarray(a))
np.save('row', np.array([[[1, 3, 5]]]))
np.lib.format.write_array(open('v3.npy', 'wb'), a, (3, 0)))");
  for (const char* name : {"c.npy", "fortran.npy", "v3.npy"}) EXPECT_EQ(read(name, column("1")), "1 3 5") << name;
  EXPECT_EQ(read("row.npy"), "1 3 5");
  EXPECT_THAT(read("c.npy"), HasSubstr("it has 2 columns; choose one with --column"));
}

TEST_F(Npy, RefusesWhatIsNoRealSignal) {
  python(R"(
np.save('nan', [1, np.nan])
np.save('complex', [1j])
np.save('empty', [])
np.save('cube', np.zeros((2, 2, 2)))
np.save('object', np.array([{}])))");
  EXPECT_THAT(read("nan.npy"), HasSubstr("nan.npy: index 1: the value is not a finite number"));
  EXPECT_THAT(read("complex.npy"), HasSubstr("the values are complex"));
  EXPECT_THAT(read("empty.npy"), HasSubstr("the array is empty"));
  EXPECT_THAT(read("cube.npy"), HasSubstr("3 dimensions"));
  EXPECT_THAT(read("object.npy"), HasSubstr("no integer or float type"));
}

TEST_F(Npy, RefusesAFileCutAtAnyByte) {
  python("np.save('f', np.arange(4, dtype='i2'))");
  const std::string whole = folder.read("f.npy");
  for (size_t length = 6; length < whole.size(); ++length) {
    ASSERT_THAT(read_as("f.npy", whole.substr(0, length)), HasSubstr("truncated")) << length;
  }
}

TEST_F(Npy, AnArrayInMemoryNeedsNoExtension) {
  python(R"(
a = np.arange(6000, dtype='i2').reshape(1000, 3, 2)
np.save('signal', a[:, 0]); np.save('c', a); np.save('fortran', np.asfortranarray(a)))");
  const auto odd_numbers = [](int step) {
    std::string text = "1";
    for (int value = 1 + step; value < 6000; value += step) text += " " + std::to_string(value);
    return text;
  };
  tb::ReadOptions options = column("1");
  EXPECT_EQ(read_as("the input array", folder.read("signal.npy"), options), odd_numbers(6));
  options.as_matrix = true;
  for (const char* name : {"c.npy", "fortran.npy"}) {
    EXPECT_EQ(read_as("the input array", folder.read(name), options), odd_numbers(2)) << name;
    tb::InputFile file("the input array", folder.read(name));
    tb::Warnings warnings;
    std::vector<double> values(6000);
    tb::open_tensor(file, warnings)->read(values);
    for (size_t i = 0; i < values.size(); ++i) ASSERT_EQ(values[i], i) << name;
  }
}

TEST(FileInMemory, IsNeverCopiedAndHasTheHeadOfAFile) {
  const Scratch folder;
  std::string content = std::string(1 << 20, '1') + "end";
  folder.write("same", content);
  const void* const address = content.data();
  std::optional<tb::InputFile> file(std::in_place, "the input array", std::move(content));
  EXPECT_EQ(file->head(), tb::InputFile(folder.path("same")).head());

  tb::InputFile clone = file->clone();
  file.reset();
  EXPECT_EQ(clone.head().data(), address);
  EXPECT_TRUE(clone.is_in_memory());
  EXPECT_EQ(clone.size(), (1U << 20) + 3);
  std::string tail(9, ' ');
  tail.resize(clone.read((1 << 20) - 1, tail.data(), tail.size()));
  EXPECT_EQ(tail, "1end");
}

TEST_F(Npy, WritesWhatNumPyLoads) {
  const std::string run = "minfilt run --weights 1 --input-format Q4.4 --input 1.5,-0.0625 ";
  ASSERT_EQ(folder.run(run + "--output v.npy && " + run + "--raw-output --output c.npy").status, 0);
  EXPECT_EQ(folder.python("for f in 'v.npy', 'c.npy': print(np.load(f).dtype, np.load(f).tolist())").out,
            "float64 [1.5, -0.0625]\nint64 [24, -1]\n");
}

TEST_F(Npy, RefusesToRoundAnOutput) {
  const std::string run = "minfilt run --taps 40 --input-format Q1.31 --weight-format Q1.31 --output o.npy";
  EXPECT_THAT(folder.run(run).refusal(), HasSubstr("53 significant bits"));
  EXPECT_THAT(folder.run(run + " --raw-output").refusal(), HasSubstr("64 bits cannot hold"));
  EXPECT_THAT(folder.names(), testing::IsEmpty());
}

}  // namespace
}  // namespace minfilt::test
