#include <gmock/gmock.h>

#include <filesystem>
#include <map>
#include <random>

#include "tests/workbench/onnx/onnx_models.h"

namespace minfilt::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

class GraphRefusals : public OnnxModels {
 protected:
  /// `causes` maps each model's name to a part of its message.
  void expect_refusals(const std::map<std::string, std::string>& causes) {
    if (!is_built()) return;
    for (const auto& [name, cause] : causes)
      EXPECT_THAT(refusal(name), AllOf(StartsWith(folder_.path(name + ".onnx: ")), HasSubstr(cause)));
  }
};

TEST_F(GraphRefusals, FilesThatAreNoModels) {
  folder_.write("empty.onnx", "");
  folder_.write("text.onnx", "version https://git-lfs.github.com/spec/v1\n");
  folder_.write("huge.onnx", "\x08\x07");
  std::filesystem::resize_file(folder_.path("huge.onnx"), uint64_t{1} << 31);
  std::string hollow = "\x3a\x80\x80\x80\x04";  // This starts a graph of 8 MiB.
  while (hollow.size() < 5 + (1U << 23)) hollow.append("\x0a\x00", 2);
  folder_.write("hollow.onnx", hollow);
  expect_refusals({{"empty", "it is empty"},
                   {"text", "not an ONNX model"},
                   {"huge", "2 GiB or more"},
                   {"hollow", "absurd number of empty entries"}});
}

TEST_F(GraphRefusals, InconsistentModels) {
  build(R"(
w = R(3, 2, 3, 3)
def conv(name, w=w, **attributes): save(name, [N('Conv', 'x w', name='c\n', **attributes)], w=w)
conv('stride', strides=[0, 1]); conv('pads', pads=[-1, 0, 0, 0]); conv('kind', strides=1); conv('novel', shiny=1)
conv('channels', R(3, 4, 3, 3)); conv('rank', R(3, 2, 3)); conv('kernel', kernel_shape=[2, 2]); conv('large', R(1, 2, 7, 7))
conv('groups', R(3, 1, 3, 3), group=2); conv('nan', w * np.nan); conv('mode', auto_pad='SAME')
made = model([N('Conv', 'x w')], w=w); made.graph.initializer[0].dims[0] = 4; save('short', made)
made.graph.initializer[0].dims[0] = -3; save('negative', made)
save('bias', [N('Conv', 'x w b')], w=w, b=R(2))
save('variable', [N('Conv', 'x x')])
save('missing', [N('Add', 'x z')])
save('twice', [N('Relu'), N('Relu')])
save('cycle', [N('Add', 'x y', 't'), N('Relu', 't')])
save('inputs', [N('Relu', 'x x')])
save('declared', [N('Conv', 'x w')], w=w, y=(1, 3, 6, 6))
save('batch', [N('Conv', 'x w')], w=w, y=(8, 3, 'h', 4))
save('broadcast', [N('Add', 'x b')], b=R(5))
save('types', [N('Add', 'x b')], b=I(1))
save('matrix', [N('MatMul', 'x b')], b=R(5, 2))
save('reshape', [N('Reshape', 'x s')], s=I(5, -1))
save('indices', [N('MaxPool', 'x', 'p y', kernel_shape=[2, 2])])
save('index', [N('Gather', 'x i')], i=I(1))
save('zero', [N('Div', 'x x')], dtype='i4')
)");
  expect_refusals({{"stride", "node 'c\\x0a' (Conv): 'strides' holds 0"},
                   {"pads", "'pads' holds -1"},
                   {"kind", "'strides' must be a list of integers"},
                   {"novel", "attribute 'shiny' is not supported"},
                   {"channels", "has 2 channels"},
                   {"rank", "both must have"},
                   {"kernel", "'kernel_shape' contradicts"},
                   {"large", "the kernel covers 7 samples"},
                   {"groups", "(Conv): 2 groups cannot share"},
                   {"nan", "a NaN or an infinity"},
                   {"mode", "'auto_pad' is 'SAME'"},
                   {"short", "tensor 'w': its shape, 4x2x3x3 of float32, needs 288 bytes, and it holds 216"},
                   {"negative", "a side of -3"},
                   {"bias", "its bias is 2 of float32"},
                   {"variable", "only known in a run"},
                   {"missing", "nothing produces its input 'z'"},
                   {"twice", "two tensors are named 'y'"},
                   {"cycle", "no cycle"},
                   {"inputs", "it has 2 inputs"},
                   {"declared", "declared as 1x3x6x6, and its nodes give 1x3x4x4"},
                   {"broadcast", "do not broadcast"},
                   {"types", "must be float32"},
                   {"matrix", "cannot be multiplied"},
                   {"reshape", "cannot take the shape 5x?"},
                   {"indices", "output number 2"},
                   {"index", "(Gather): index 1 is outside"},
                   {"zero", "divides an integer by zero"}});
  if (!is_built()) return;
  EXPECT_EQ(refusal("batch"), "(no error)");
}

TEST_F(GraphRefusals, AbsurdSizes) {
  build(R"(
made = model([N('Add', 'x w')], w=R(1)); made.graph.initializer[0].dims[:] = [2**40, 2**40]; save('stored', made)
save('input', [N('Relu')], x=(1, 3, 10**6, 10**6))
filled = N('ConstantOfShape', 's', 'c')
save('filled', [filled, N('Add', 'x c')], s=I(2**62, 2**62))
save('expanded', [N('Expand', 'x s')], s=I(10**9, 1, 1, 1))
save('padded', [N('Pad', 'x p')], p=I(*[2**63 - 1] * 8))
save('crossed', [filled, N('Transpose', 'c', 't'), N('Add', 'c t')], s=I(10**6, 1))
save('kernel', [N('MaxPool', kernel_shape=[2**40, 1])])
save('slow', [N('MaxPool', kernel_shape=[2**20])], x=(1, 1, 2**21))
save('folded', [filled, N('MatMul', 'c c')], s=I(8192, 8192))
save('total', [N('Expand', 'x s', 'a'), N('Relu', 'a', 'b'), N('Add', 'a b')], x=(1,), s=I(2**28))
save('shape', [filled, N('ReduceMax', 'c', 'm'), N('Cast', 'm', 'i', to=7), N('Reshape', 'x i')], s=I(2**27))
)");
  expect_refusals({{"stored", "tensor 'w': a tensor of 1099511627776x1099511627776 is too large"},
                   {"input", "input 'x': a tensor of 1x3x1000000x1000000 is too large"},
                   {"filled", "(ConstantOfShape): a tensor of"},
                   {"expanded", "(Expand): a tensor of"},
                   {"padded", "(Pad): a tensor of"},
                   {"crossed", "(Add): a tensor of 1000000x1000000"},
                   {"kernel", "'kernel_shape' holds 1099511627776"},
                   {"slow", "(MaxPool): it is too large: a run would take"},
                   {"folded", "(MatMul): it is too large: folding"},
                   {"total", "a run would hold"},
                   {"shape", "(Reshape): a shape depends on too large a tensor"}});
}

TEST_F(GraphRefusals, ExternalDataOutsideTheFolder) {
  build(R"(
os.makedirs('in/below')
w = np.float32([1, 2]).reshape(1, 2, 1, 1)
open('outside.bin', 'wb').write(w.tobytes())
open('in/below/w.bin', 'wb').write(b'pad' + w.tobytes())
os.symlink('../outside.bin', 'in/link'); os.symlink('..', 'in/up'); os.symlink('below/w.bin', 'in/near'); os.mkfifo('in/fifo')
def external(name, location, **entries):
    made = model([N('Conv', 'x w')], w=w)
    tensor = made.graph.initializer[0]
    tensor.ClearField('raw_data'); tensor.data_location = tensor.EXTERNAL
    for key, value in dict(location=location, **entries).items(): tensor.external_data.add(key=key, value=str(value))
    save('in/' + name, made)
external('good', 'below/w.bin', offset=3, length=8); external('near', 'near', offset=3)
external('absolute', os.path.abspath('outside.bin')); external('climbing', 'below/../../outside.bin')
external('link', 'link'); external('up', 'up/outside.bin'); external('fifo', 'fifo'); external('folder', 'below')
external('offset', 'near', offset=4); external('negative', 'near', offset=-1); external('length', 'near', length=11)
external('wrapping', 'near', offset=2**64 - 4); external('whole', 'near')
)");
  expect_refusals({{"in/absolute", "is an absolute path"},
                   {"in/climbing", "climbs with '..'"},
                   {"in/link", "leads outside the model's folder"},
                   {"in/up", "leads outside the model's folder"},
                   {"in/fifo", "no regular file"},
                   {"in/folder", "no regular file"},
                   {"in/offset", "8 bytes from offset 4"},
                   {"in/negative", "no number of bytes"},
                   {"in/length", "length is 11 bytes"},
                   {"in/wrapping", "which has 11"},
                   {"in/whole", "which has 11"}});
  if (!is_built()) return;
  for (const char* name : {"in/good", "in/near"})
    EXPECT_THAT(prepare(name).convolutions().at(0).weights.all(), testing::ElementsAre(1, 2)) << name;
}

TEST_F(GraphRefusals, DamagedModelsRunOrAreRefusedInOneLine) {
  const std::string whole = read_file(MINFILT_SOURCE_DIR "/tests/fuzz/corpus/onnx/classifier");
  const auto outcome = [](const std::string& bytes) {
    tb::InputFile file("m.onnx", bytes);
    return refusal_of(file, workbench::Purpose::Run);
  };
  ASSERT_EQ(outcome(whole), "(no error)");
  testing::internal::CaptureStderr();
  for (size_t size = 0; size < whole.size(); ++size)
    EXPECT_THAT(outcome(whole.substr(0, size)), StartsWith("m.onnx: "));
  std::mt19937 random(1);
  int runs = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    std::string damaged = whole;
    for (int change = 0; change <= trial % 2; ++change) {
      const size_t place = random() % whole.size();
      damaged[place] = static_cast<char>(random());
    }
    const std::string message = outcome(damaged);
    if (message == "(no error)") {
      ++runs;
    } else {
      EXPECT_THAT(message, AllOf(StartsWith("m.onnx: "), testing::Not(HasSubstr("\n"))));
    }
  }
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  EXPECT_GT(runs, 100);
}

}  // namespace
}  // namespace minfilt::test
