#include "tb/io/npy_tensor_writer.h"
#include "tests/tb/io/tensor_files.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

class TensorWriting : public TensorFiles {
 protected:
  void save(const std::string& name, const tb::Dimensions& shape, tb::ElementType type,
            const std::vector<double>& values) const {
    tb::OutputFile file(folder.path(name));
    tb::NpyTensorWriter writer(file, shape, type);
    const size_t half = values.size() / 2;
    writer.write(values.data(), half);
    writer.write(values.data() + half, values.size() - half);
    file.commit();
  }
};

TEST_F(TensorWriting, NumPyReadsEveryTypeAndRank) {
  for (const int bytes : {1, 2, 4, 8}) {
    save("i" + std::to_string(bytes), {3}, {'i', bytes}, {-128, -1, 127});
    save("u" + std::to_string(bytes), {1, 2}, {'u', bytes}, {0, 255});
  }
  save("ends", {2}, {'u', 8}, {0x1p63, 1});
  save("bool", {2}, {'b', 1}, {1, 0});
  save("scalar", {}, {'f', 4}, {0.1});
  save("deep", {1, 2, 1, 3, 1, 2, 1, 2}, {'f', 2}, ramp(24));
  save("empty", {0, 1000, 100, 100, 100, 100, 100, 100000}, {'u', 1}, {});
  python(R"(
def check(name, kind, values):
    a = np.load(name)
    assert a.dtype == kind and a.tolist() == values, (name, a)
for size in '1248':
    check('i' + size, 'i' + size, [-128, -1, 127]); check('u' + size, 'u' + size, [[0, 255]])
check('ends', 'u8', [2**63, 1]); check('bool', bool, [True, False]); check('scalar', 'f8', 0.1)
check('deep', 'f8', ramp(1, 2, 1, 3, 1, 2, 1, 2).tolist()); check('empty', 'u1', []))");
}

TEST_F(TensorWriting, RefusesWhatTheHeaderDoesNotAllow) {
  const auto refusal = [this](const tb::Dimensions& shape, const std::vector<double>& values) {
    return error_from([&] { save("a.npy", shape, {'i', 1}, values); });
  };
  EXPECT_THAT(refusal({2}, {0, 128}), HasSubstr("a.npy: output 1 is 128, which int8 cannot hold"));
  EXPECT_THAT(refusal({1}, {0.5}), HasSubstr("output 0 is 0.5"));
  EXPECT_THAT(refusal({2}, {1, 2, 3}), HasSubstr("more values than the 2 of its shape"));
  EXPECT_THAT(refusal(tb::Dimensions(9, 1), {1}), HasSubstr("a.npy: a tensor has 9 dimensions"));
  EXPECT_THAT(folder.names(), testing::IsEmpty());
}

}  // namespace
}  // namespace minfilt::test
