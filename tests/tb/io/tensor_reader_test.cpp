#include "tb/io/tensor_reader.h"

#include <random>

#include "tests/tb/io/tensor_files.h"

namespace minfilt::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class TensorReading : public TensorFiles {
 protected:
  /// Reads in pieces that fit no row, and after a false start.
  tb::Tensor whole(tb::InputFile file) {
    const auto reader = tb::open_tensor(file, warnings);
    if (!reader) throw Error(file.name() + ": no tensor");
    tb::Tensor tensor{reader->shape(), reader->type(), {}};
    std::vector<double> piece(reader->count() / 2);
    reader->read(piece);
    reader->restart();
    while (reader->position() < reader->count()) {
      piece.resize(std::min<uint64_t>(997, reader->count() - reader->position()));
      reader->read(piece);
      tensor.values.insert(tensor.values.end(), piece.begin(), piece.end());
    }
    return tensor;
  }

  tb::Tensor read(const std::string& name) { return whole(tb::InputFile(folder.path(name))); }
  std::string refusal(const std::string& name) {
    return error_from([&] { read(name); });
  }
};

TEST_F(TensorReading, EveryTypeAndOrderGivesTheSameValues) {
  python(R"(
a = ramp(2, 3, 1, 4)
for kind in 'i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8'.split():
    np.save(kind + 'le', a.astype('<' + kind))
    np.save(kind + 'be-fortran', np.asfortranarray(a.astype('>' + kind)))
for kind in 'u1 i1 i2 i4 f4 f8'.split():
    put(kind + 'idx', idx(a.astype(kind)))
    put(kind + 'gz', gzip.compress(idx(a.astype(kind))))
put('f4.npy.gz', gzip.compress(open('f4le.npy', 'rb').read())))");
  ASSERT_EQ(folder.names().size(), 35U);
  for (const std::string& name : folder.names()) {
    const tb::Tensor tensor = read(name);
    EXPECT_THAT(tensor.shape, ElementsAre(2, 3, 1, 4)) << name;
    EXPECT_TRUE(tensor.type == (tb::ElementType{name[0], name[1] - '0'})) << name;
    EXPECT_EQ(tensor.values, ramp(24)) << name;
  }
  EXPECT_THAT(warnings.given(), testing::IsEmpty());
}

TEST_F(TensorReading, TakesNegativesBoolsScalarsAndNothing) {
  python(R"(
put('negative', idx(np.array([-128, -1], 'i1')))
np.save('bool', [True, False]); np.save('scalar', 2.5); np.save('empty', np.zeros((0, 3))))");
  EXPECT_THAT(read("negative").values, ElementsAre(-128, -1));
  EXPECT_THAT(read("bool.npy").values, ElementsAre(1, 0));
  EXPECT_THAT(read("scalar.npy").values, ElementsAre(2.5));
  EXPECT_THAT(read("empty.npy").shape, ElementsAre(0, 3));
}

TEST_F(TensorReading, FortranOrderHoldsAcrossBands) {
  python(R"(
np.save('tall', np.asfortranarray(ramp(1100, 25, 40).astype('f8')))
np.save('wide', np.asfortranarray(ramp(11, 250, 400).astype('f8'))))");
  const std::vector<double> expected = ramp(1100000);
  EXPECT_TRUE(read("tall.npy").values == expected);
  EXPECT_TRUE(read("wide.npy").values == expected);
}

TEST_F(TensorReading, PipesCanBeRestarted) {
  python(R"(
a = ramp(300, 200)
np.save('a', np.asfortranarray(a)); put('idx', idx(a)); put('gz', gzip.compress(idx(a), 1)))");
  for (const std::string& name : folder.names())
    EXPECT_TRUE(whole(tb::InputFile(piped(name))).values == ramp(60000)) << name;
}

TEST_F(TensorReading, JoinsGzipMembersAndWarnsOfTrailingBytes) {
  python(R"(
b = idx(ramp(5, 4))
put('members', b''.join(gzip.compress(part) for part in (b[:6], b'', b[6:31], b[31:])))
put('plain', b + b'123'); put('inside', gzip.compress(b + b'1234')); put('outside', gzip.compress(b) + b'12345'))");
  for (const std::string& name : folder.names()) EXPECT_EQ(read(name).values, ramp(20)) << name;
  EXPECT_THAT(warnings.given(),
              ElementsAre(HasSubstr("inside: 4 bytes follow the array"), HasSubstr("plain: 3 bytes follow the array")));
}

TEST_F(TensorReading, RefusesWhatItCannotReadExactly) {
  python(R"(
np.save('nan', [[0, 1], [np.nan, 2]]); np.save('big', [1, 2**53 + 1]); np.save('deep', np.zeros([1] * 9))
put('inf', idx(np.array([0, 0, np.inf], 'f4')))
z = bytearray(gzip.compress(idx(ramp(3000)))); z[-6] ^= 1; put('crc', z)
put('short', gzip.compress(idx(ramp(3000))[:-4]))
huge = struct.pack('>HBB3I', 0, 8, 3, *[2**32 - 1] * 3) + bytes(99)
put('huge', huge); put('huge.gz', gzip.compress(huge)))");
  EXPECT_THAT(refusal("nan.npy"), HasSubstr("nan.npy: index [1, 0]: the value is NaN or infinite"));
  EXPECT_THAT(refusal("inf"), HasSubstr("index 2: the value is NaN or infinite"));
  EXPECT_THAT(refusal("big.npy"), HasSubstr("index 1: the integer reaches 2^53"));
  EXPECT_THAT(refusal("deep.npy"), HasSubstr("deep.npy: header: a tensor has 9 dimensions"));
  EXPECT_THAT(refusal("crc"), HasSubstr("the gzip archive is damaged"));
  EXPECT_THAT(refusal("short"), HasSubstr("promises 3000 values, and it holds 2999"));
  EXPECT_THAT(refusal("huge"), HasSubstr("and it holds 99"));
  EXPECT_THAT(refusal("huge.gz"), HasSubstr("and it holds 99"));
}

TEST_F(TensorReading, PngGivesItsStoredIntegersByChannel) {
  if (!has_module("PIL")) GTEST_SKIP() << "Pillow is not installed";
  python(R"(
from PIL import Image
for channels in 1, 2, 3, 4:
    Image.fromarray(ramp(channels, 2, 5).astype('u1').transpose(1, 2, 0).squeeze()).save(f'{channels}.png')
Image.fromarray((ramp(2, 5) + 60000).astype('u2')).save('deep.png')
for name, palette in ('colour', ramp(3, 10).T), ('grey', ramp(10).repeat(3) + 7):
    image = Image.fromarray(ramp(2, 5).astype('u1')); image.putpalette(palette.astype('u1').tobytes())
    image.save(name + '.png')
import zlib
b = bytearray(open('1.png', 'rb').read())
b[16:24] = struct.pack('>II', 9000, 9000); b[29:33] = struct.pack('>I', zlib.crc32(b[12:29])); put('huge.png', b))");
  for (const int channels : {1, 2, 3, 4}) {
    const tb::Tensor image = read(std::to_string(channels) + ".png");
    EXPECT_THAT(image.shape, ElementsAre(channels, 2, 5));
    EXPECT_EQ(image.values, ramp(channels * 10));
  }
  EXPECT_EQ(read("deep.png").values, ramp(10, 60000));
  EXPECT_EQ(read("colour.png").values, ramp(30));
  EXPECT_EQ(read("grey.png").values, ramp(10, 7));
  EXPECT_THAT(refusal("huge.png"), HasSubstr("9000 x 9000 pixels, more than a PNG of"));
}

TEST_F(TensorReading, TruncationIsRefusedAndDamageToAnArchiveIsNeverMisread) {
  python(R"(
a = np.random.default_rng(1).integers(0, 9, (30, 70), 'u1')
np.save('a', a); put('idx', idx(a)); put('gz', gzip.compress(idx(a)))
put('members', gzip.compress(idx(a)[:1500]) + gzip.compress(idx(a)[1500:]))
try:
    from PIL import Image
    Image.fromarray(a).save('a.png')
except ImportError: pass)");
  const std::vector<double> expected = read("a.npy").values;
  std::mt19937 random(1);
  for (const std::string& name : folder.names()) {
    const std::string content = folder.read(name);
    for (size_t trial = 0; trial < 150; ++trial) {
      const size_t at = trial < 20 ? trial : (trial < 40 ? content.size() + 19 - trial : random() % content.size());
      EXPECT_THAT(error_from([&] { whole({name, content.substr(0, at)}); }), testing::StartsWith(name + ": ")) << at;
      if (name == "a.npy" || name == "idx") continue;
      std::string damaged = content;
      damaged[at] = static_cast<char>(damaged[at] ^ 1 << random() % 8);
      error_from([&] { EXPECT_TRUE(whole({name, damaged}).values == expected) << name << " " << at; });
    }
  }
}

}  // namespace
}  // namespace minfilt::test
