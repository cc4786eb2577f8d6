#include <gmock/gmock.h>

#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

constexpr const char* kHelpers = R"(
import subprocess
from PIL import Image
rng = np.random.default_rng(1)
def run(arguments):
    subprocess.run('minfilt run ' + arguments, shell=True, check=True, capture_output=True)
def correlate(x, w, stride=1):
    windows = np.lib.stride_tricks.sliding_window_view(x.astype(np.int64), w.shape)
    return (windows * w).sum(axis=(2, 3))[::stride, ::stride]
)";

/// NumPy and Pillow write the images, work out the results, and read what minfilt wrote.
class Images : public testing::Test {
 protected:
  void SetUp() override {
    if (!has_numpy() || folder.python("import PIL").status != 0) GTEST_SKIP() << "NumPy or Pillow is not installed";
  }

  void python(const std::string& code) const {
    const Finished finished = folder.python(kHelpers + code);
    ASSERT_EQ(finished.status, 0) << finished.err;
  }

  Scratch folder;
};

TEST_F(Images, EqualNumPysCorrelationWithAnyPaddingAndStride) {
  python(R"(
x = rng.integers(0, 256, (13, 18), dtype=np.uint8)
w = rng.integers(-99, 99, (4, 3))
Image.fromarray(x).save('x.png')
np.savetxt('w.txt', w, '%d')
pads = {'valid': 0, 'same': ((1, 2), (1, 1)), 'full': ((3, 3), (2, 2)), 'causal': ((3, 0), (2, 0))}
for padding, zeros in pads.items():
    for design, stride in ('', 1), ('--nesting rows', 3), ('--algorithm toom-cook --outputs 3x4', 2):
        run(f'--input x.png --weights w.txt --padding {padding} --stride {stride} {design} --output y.npy')
        assert np.array_equal(np.load('y.npy'), correlate(np.pad(x, zeros), w, stride)), (padding, design)
run('--input x.png --weights w.txt --convolve --output y.csv')
assert np.array_equal(np.loadtxt('y.csv', delimiter=','), correlate(x, w[::-1, ::-1]))
)");
}

TEST_F(Images, EveryKindOfFileGivesItsPixels) {
  python(R"(
grey = rng.integers(0, 256, (9, 11), dtype=np.uint8)
deep = rng.integers(0, 65536, (9, 11), dtype=np.uint16)
colour = rng.integers(0, 256, (9, 11, 4), dtype=np.uint8)
palette = Image.fromarray(colour[..., :3]).quantize(16)
Image.fromarray(deep).save('deep.png')
Image.fromarray(grey > 127).save('bits.png')
Image.fromarray(colour).save('colour.png')
Image.fromarray(grey).convert('P').save('greys.png')
palette.save('palette.png')
np.save('fortran.npy', np.asfortranarray(deep))
np.save('channels.npy', colour)
np.save('batch.npy', grey.reshape(1, 1, 9, 11) / 4)
np.savetxt('blanks.txt', grey, header='a comment')
np.savetxt('commas.csv', grey, '%d', ',')
np.savetxt('words.txt', grey, '%02x')
open('list.txt', 'w').write(str(grey.tolist()))
cases = {'deep.png': deep, 'bits.png': grey > 127, 'colour.png --channel 2': colour[..., 2], 'greys.png': grey,
         'palette.png --channel 1': np.array(palette.convert('RGB'))[..., 1], 'fortran.npy': deep,
         'channels.npy --channel 3': colour[..., 3], 'batch.npy': grey / 4, 'blanks.txt': grey, 'commas.csv': grey,
         'words.txt --input-radix 16 --input-format uint8': grey, 'list.txt': grey, '- < deep.png': deep,
         '- --input-format int9 < <(cat commas.csv)': grey}
for source, pixels in cases.items():
    subprocess.run(['bash', '-c', f'minfilt run --taps 1x1 --weights 1 --output y.txt --input {source}'], check=True)
    assert np.array_equal(np.loadtxt('y.txt'), pixels), source
)");
}

TEST_F(Images, AKernelMayBeOneChannelOfAnArray) {
  python(R"(
x = rng.integers(0, 256, (6, 7), dtype=np.uint8)
w = rng.integers(-9, 9, (3, 2, 3))
np.save('x.npy', x)
np.save('w.npy', w)
run('--input x.npy --weights w.npy --weights-column 1 --taps 3x2 --output y.npy')
assert np.array_equal(np.load('y.npy'), correlate(x, w[..., 1]))
)");
}

TEST_F(Images, AnInterlacedPngIsReadWhole) {
  python(R"(
import struct, zlib
x = rng.integers(0, 256, (10, 13), dtype=np.uint8)
passes = (0, 0, 8, 8), (0, 4, 8, 8), (4, 0, 8, 4), (0, 2, 4, 4), (2, 0, 4, 2), (0, 1, 2, 2), (1, 0, 2, 1)
data = b''.join(b'\0' + row.tobytes() for top, left, down, across in passes for row in x[top::down, left::across])
def chunk(kind, body):
    return struct.pack('>I', len(body)) + kind + body + struct.pack('>I', zlib.crc32(kind + body))
header = chunk(b'IHDR', struct.pack('>IIBBBBB', 13, 10, 8, 0, 0, 0, 1))
open('x.png', 'wb').write(b'\x89PNG\r\n\x1a\n' + header + chunk(b'IDAT', zlib.compress(data)) + chunk(b'IEND', b''))
run('--input x.png --weights 1 --output y.npy')
assert np.array_equal(np.load('y.npy'), x)
)");
}

TEST_F(Images, JpegBmpAndNetpbmGivePillowsPixels) {
  python(R"(
grey = Image.fromarray(rng.integers(0, 256, (19, 21), dtype=np.uint8))
colour = Image.fromarray(rng.integers(0, 256, (19, 21, 3), dtype=np.uint8))
for name, image, options in (('a.jpg', grey, {}), ('b.jpg', colour, {}), ('c.jpeg', colour, {'progressive': True}),
                             ('a.bmp', grey, {}), ('b.bmp', colour, {}), ('c.bmp', colour.quantize(9), {}),
                             ('a.pgm', grey, {}), ('b.ppm', colour, {})):
    image.save(name, **options)
    pixels = np.array(Image.open(name) if image is grey else Image.open(name).convert('RGB'))
    run(f'--input {name} --taps 1x1 --weights 1 --output y.npy' + ('' if image is grey else ' --channel 2'))
    assert np.array_equal(np.load('y.npy'), pixels if image is grey else pixels[:, :, 2]), name
deep = rng.integers(0, 1001, (3, 4))
open('deep', 'wb').write(b'P5 # a camera\n4 3\n1000\n' + deep.astype('>u2').tobytes())
np.savetxt('plain', deep, '%d', header='P2\n# a comment\n4 3\n1000', comments='')
for name in 'deep', 'plain':
    run(f'--input {name} --weights 1 --output y.npy')
    assert np.array_equal(np.load('y.npy'), deep), name
)");
}

TEST_F(Images, AnImageOfAnyKindThatIsCutIsRefused) {
  python(R"(
for kind in 'jpg', 'bmp', 'pgm':
    Image.fromarray(rng.integers(0, 256, (16, 16), dtype=np.uint8)).save('x.' + kind)
)");
  for (const std::string kind : {"jpg", "bmp", "pgm"}) {
    const std::string whole = folder.read("x." + kind);
    for (const size_t length : {size_t{2}, size_t{20}, whole.size() / 2, whole.size() - 3}) {
      folder.write("cut." + kind, whole.substr(0, length));
      EXPECT_THAT(folder.run("minfilt run --taps 3x3 --input cut." + kind).refusal(), HasSubstr("cut." + kind + ": "))
          << length;
    }
  }
}

TEST_F(Images, APngHoldsTheOutputsExactlyOrIsRefused) {
  python(R"(
x = rng.integers(0, 256, (8, 7), dtype=np.uint8)
Image.fromarray(x).save('x.png')
run("--input x.png --weights '1,2,1;2,4,2;1,2,1' --output wide.png")
assert np.array_equal(np.array(Image.open('wide.png')), correlate(x, np.outer([1, 2, 1], [1, 2, 1])))
run("--input x.png --weights '1,0,-1;2,0,-2;1,0,-1' --output-format uint8:sat --output edges.png")
assert Image.open('edges.png').mode == 'L'
assert np.array_equal(np.array(Image.open('edges.png')), correlate(x, np.outer([1, 2, 1], [1, 0, -1])).clip(0, 255))
)");
  for (const std::string weight : {"-1", "0.3", "1000"}) {
    EXPECT_THAT(folder.run("minfilt run --input x.png --output y.png --weights=" + weight).refusal(),
                HasSubstr("--output-format uint8:rnd:sat"));
  }
  EXPECT_THAT(folder.names(), testing::Not(testing::Contains("y.png")));
}

TEST_F(Images, APngThatIsCutOrChangedAnywhereIsRefused) {
  python("Image.fromarray(rng.integers(0, 256, (4, 5), dtype=np.uint8)).save('x.png')");
  const std::string whole = folder.read("x.png");
  // The last four bytes are the checksum of an empty chunk, which libpng 1.6.48 lets pass.
  for (size_t at = 1; at < whole.size() - 4; at += 3) {
    std::string changed = whole;
    changed[at] ^= 0x10;
    for (const std::string& content : {whole.substr(0, at), changed}) {
      folder.write("bad.png", content);
      EXPECT_THAT(folder.run("minfilt run --taps 3x3 --input bad.png").refusal(), HasSubstr("bad.png: byte ")) << at;
    }
  }
}

TEST(Kernels, ComeAsMatricesOrAsFlatListsWithTheirSize) {
  const Scratch folder;
  folder.write("x.txt", "1 2 3 4\n5 6 7 8\n9 1 2 3\n");
  folder.write("w.csv", "1,2\n0,-1\n3,1\n");
  folder.write("w.coe", "radix=10; coefdata=1,2,0,-1,3,1;");
  folder.write("run.toml", "weights = [[1, 2], [0, -1], [3, 1]]\n");
  for (const std::string weights : {"--weights w.csv", "--weights '1,2;0,-1;3,1'", "--weights w.coe --taps 3x2",
                                    "run.toml", "--weights - < w.csv"}) {
    EXPECT_EQ(folder.run("minfilt run --input x.txt --output - " + weights).out, "27 6 12\n") << weights;
  }
}

TEST(Kernels, ThatDoNotFitTheirInputAreRefused) {
  const Scratch folder;
  folder.write("ragged.txt", "1 2 3\n4 5 6\n7 8\n");
  folder.write("dented.txt", "1 2 3\n4 5\n7 8 9\n1 2 3\n");
  folder.write("typo.txt", "1 z 3\n4 5 6\n7 8 9\n");
  folder.write("gap.csv", "1,2,3\n4,,6\n7,8,9\n");
  folder.write("short.txt", "1 2\n4 5 6\n7 8 9\n1 2 3\n");
  folder.write("indexed.csv", ",0,1,2\n0,1,2,3\n1,4,5,6\n2,7,8,9\n");
  folder.write("named.csv", "low,mid,high\n1,2,3\n4,5,6\n");
  folder.write("pairs.txt", "0 0.25\n1 0.5\n2 0.25\n");
  folder.write("signal.txt", "1\n2\n3\n4\n");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"--taps 2x2 --input ragged.txt", "ragged.txt: line 3: row 3 of the matrix has fewer values"},
      {"--taps 2x2 --input dented.txt", "dented.txt: line 2: row 2 of the matrix has fewer values"},
      {"--taps 2x2 --input typo.txt", "typo.txt: line 1: this row mixes numbers and words"},
      {"--taps 3x", "neither one value, nor two"},
      {"--taps 3x3x3", "neither one value, nor two"},
      {"--taps 2x2 --input gap.csv", "gap.csv: line 2: the row has an empty cell"},
      {"--taps 2x2 --input short.txt", "short.txt: line "},
      {"--taps 2x2 --input indexed.csv", "without its index"},
      {"--weights '[[[1,2],[3,4]],[[5,6],[7,8]]]'", "more than two dimensions"},
      {"--weights '1,2,3;4,5,6' --taps 3x2", "it holds 2x3 weights"},
      {"--weights 1,2,3,4 --taps 3x3", "it holds 4 weights"},
      {"--weights named.csv", "--column"},
      {"--weights pairs.txt", "--taps RxC"},
      {"--weights '1,2;3,4' --input signal.txt --padding same", "not an image"},
      {"--weights 1,2,1 --input noise:8x8", "give --taps RxC"},
      {"--taps 3x3 --input noise:2x9", "smaller than the kernel"},
      {"--taps 3 --outputs 2x2", "--outputs: this is for two dimensions"},
      {"--taps 3x3 --output y.wav", "not a sound"},
      {"--taps 3 --output y.png", "not an image"}};
  for (const auto& [arguments, words] : cases)
    EXPECT_THAT(folder.run("minfilt run " + arguments).refusal(), HasSubstr(words)) << arguments;
}

}  // namespace
}  // namespace minfilt::test
