#include <gmock/gmock.h>

#include <filesystem>

#include "tests/workbench/onnx/onnx_models.h"

namespace minfilt::test {
namespace {

/// These tests cover what ONNX's own vectors leave out.
class GraphOperators : public OnnxModels {
 protected:
  void expect_vectors_to_pass(int count, double tolerance) {
    for (const std::string& name : folder_.names()) {
      if (!std::filesystem::is_directory(folder_.path(name))) continue;
      EXPECT_EQ(difference_in_folder(folder_.path(name), tolerance), "") << name;
      --count;
    }
    EXPECT_EQ(count, 0);
  }
};

TEST_F(GraphOperators, ConvolutionsOfEveryGeometryKeepTheirPrecision) {
  build(R"(
x, w = R(2, 2, 6, 7), R(3, 2, 3, 4)
vector('upper', [N('Conv', 'x w', auto_pad='SAME_UPPER', strides=[2, 2])], x, correlate(x, w, (0, 1, 1, 2), (2, 2)), w=w)
vector('lower', [N('Conv', 'x w', auto_pad='SAME_LOWER', strides=[2, 2])], x, correlate(x, w, (1, 2, 0, 1), (2, 2)), w=w)
for i in range(40):
    pick = lambda low, high, count: [int(n) for n in random.integers(low, high, count)]
    geometry = dict(pads=pick(0, 4, 4), strides=pick(1, 5, 2), dilations=pick(1, 4, 2), group=1 + i % 2)
    x, w, b = R(2, 4, *pick(10, 30, 2)), R(6, 4 // geometry['group'], *pick(1, 5, 2)), R(6)
    vector(f'drawn{i}', [N('Conv', 'x w b', **geometry)], x, correlate(x, w, **geometry) + b[:, None, None], w=w, b=b)
)");
  if (is_built()) expect_vectors_to_pass(42, 1e-13);
}

TEST_F(GraphOperators, OnnxRuntimesOwnOperatorsComputeOnIntegers) {
  build(R"(
f4, u1, M = np.float32, np.uint8, lambda *words, **more: N(*words, domain='com.microsoft', **more)
x, v = (random.integers(0, 256, (2, 3, 4, 5)).astype('u1') for _ in range(2))
scales = dict(s=f4(0.25), z=u1(101), t=f4(0.125), u=u1(7), o=f4(8), p=u1(33))
code = lambda values, step=8: np.clip(np.rint(values / step) + 33, 0, 255).astype('u1')
a, b = (x - 101.0) / 4, (v - 7.0) / 8
vector('add', [M('QLinearAdd', 'x s z v t u o p')], x, code(a + b), v=v, **scales)
vector('mul', [M('QLinearMul', 'x s z v t u o p')], x, code(a * b), v=v, **scales)
vector('first', [M('QLinearGlobalAveragePool', 'x s z t p')], x[..., :4], code(a[..., :4].mean((2, 3), keepdims=True), 0.125), **scales)
vector('last', [M('QLinearGlobalAveragePool', 'x s z t p', channels_last=1)], x[:, :2], code(a[:, :2].mean((1, 2), keepdims=True), 0.125), **scales)
c, columns = random.integers(-999, 999, 4).astype('i4'), f4([0.125, 0.5, 0.25, 1])
real = 0.5 * (a[0, 0] @ (v[0, 0].T - 7.0) + c / 4) * columns
for name, more, y in [('codes', ' o p', code(real)), ('floats', '', real.astype('f4'))]:
    vector(name, [M('QGemm', 'x s z v columns u c' + more, transB=1, alpha=0.5)], x[0, 0], y, v=v[0, 0], c=c, columns=columns, **scales)
)");
  if (is_built()) expect_vectors_to_pass(6, 0);
}

TEST_F(GraphOperators, ATransposedConvolutionIsTheAdjointOfAConvolution) {
  build(R"(
for i, geometry in enumerate([dict(strides=[2, 3], pads=[1, 0, 1, 2], group=2), dict(dilations=[2, 1], strides=[1, 2])]):
    w, size = R(4, 3, 3, 2), (3 * geometry.get('group', 1), 7, 6)
    columns = correlate(np.eye(np.prod(size)).reshape(-1, *size), w, **geometry)
    x = R(2, *columns.shape[1:])
    vector(f'adjoint{i}', [N('ConvTranspose', 'x w', **geometry)], x, np.einsum('nchw,kchw->nk', x, columns).reshape(2, *size), w=w)
)");
  if (is_built()) expect_vectors_to_pass(2, 1e-13);
}

TEST_F(GraphOperators, IntegerConvolutionsPadWithTheZeroPoint) {
  build(R"(
f4, u1, pads = np.float32, np.uint8, [1, 2, 1, 0]
x, w = random.integers(0, 256, (2, 2, 5, 5)).astype('u1'), random.integers(-128, 128, (3, 2, 3, 3)).astype('i1')
wz, ws, b = np.array([-3, 0, 7], 'i1'), f4([.01, .02, .005]), np.array([900, -50, 3], 'i4')
centred = w.astype(int) - wz[:, None, None, None]
sums = correlate(x.astype(int) - 100, centred, pads) + b[:, None, None]
y = np.clip(np.rint(f4(sums) * (f4(.1) * ws / f4(.2))[:, None, None]) + 120, 0, 255).astype('u1')
vector('static', [N('QLinearConv', 'x xs xz w ws wz ys yz b', pads=pads)], x, y,
       xs=f4(.1), xz=u1(100), w=w, ws=ws, wz=wz, ys=f4(.2), yz=u1(120), b=b)
x = R(1, 2, 5, 5)
scale = (x.max() - x.min()) / f4(255)
zero = np.rint(-x.min() / scale)
y = correlate(np.clip(np.rint(x / scale) + zero, 0, 255) - zero, centred, pads).astype('i4')
vector('dynamic', [N('DynamicQuantizeLinear', 'x', 'q s z'), N('ConvInteger', 'q w z wz', pads=pads)], x, y, w=w, wz=wz)
)");
  if (!is_built()) return;
  expect_vectors_to_pass(2, 0);
  const auto ranges = [this](const std::string& name) {
    const workbench::Convolution layer = prepare(name + "/model", workbench::Purpose::Shapes).convolutions().at(0);
    const workbench::ValueRange samples = layer.integer_samples.value_or(workbench::ValueRange());
    const workbench::ValueRange weights = layer.integer_weights.value_or(workbench::ValueRange());
    return std::vector<double>{samples.lowest, samples.highest, weights.lowest, weights.highest};
  };
  EXPECT_THAT(ranges("static"), testing::ElementsAre(-100, 155, -135, 130));
  EXPECT_THAT(ranges("dynamic"), testing::ElementsAre(-255, 255, -135, 130));
}

TEST_F(GraphOperators, BatchNormalizationFoldsUnlessTheConvolutionHasAnotherReader) {
  build(R"(
x, w, stored = R(2, 2, 5, 5), R(3, 2, 3, 3), dict(b=R(3), gain=R(3), shift=R(3), mean=R(3), var=abs(R(3)))
b, gain, shift, mean, var = [value.astype('f8')[:, None, None] for value in stored.values()]
def nodes(inputs, output):
    return [N('Conv', inputs, 'c'), N('BatchNormalization', 'c gain shift mean var', output, epsilon=.25)]
def normalized(c): return (c - mean) / np.sqrt(var + .25) * gain + shift
c = correlate(x, w)
vector('biased', nodes('x w b', 'y'), x, normalized(c + b), w=w, **stored)
vector('plain', nodes('x w', 'y'), x, normalized(c), w=w, **stored)
vector('shared', nodes('x w', 'n') + [N('Add', 'n c')], x, normalized(c) + c, w=w, **stored)
)");
  if (!is_built()) return;
  expect_vectors_to_pass(3, 1e-13);
  for (const workbench::Purpose purpose : {workbench::Purpose::Run, workbench::Purpose::Shapes}) {
    for (const std::string name : {"biased", "plain", "shared"}) {
      const workbench::Convolution layer = prepare(name + "/model", purpose).convolutions().at(0);
      EXPECT_EQ(layer.has_folded_normalization, name != "shared") << name;
      EXPECT_EQ(layer.has_bias, name != "shared") << name;
      EXPECT_EQ(layer.images, 2);
    }
  }
}

TEST_F(GraphOperators, LaterOpsetsAndAwkwardValuesRun) {
  build(R"(
import math
x = R(2, 3, 5); d = x.astype('f8'); f4, nan, inf = np.float32, np.nan, np.inf
vector('gelu', [N('Gelu')], x, d / 2 * (1 + np.vectorize(math.erf)(d / 2**.5)), opset=20)
vector('gelu_tanh', [N('Gelu', approximate='tanh')], x,
       d / 2 * (1 + np.tanh((2 / np.pi)**.5 * (d + .044715 * d**3))), opset=20)
vector('mish', [N('Mish')], x, d * np.tanh(np.log1p(np.exp(d))), opset=18)
vector('mean', [N('ReduceMean', 'x a', keepdims=0)], x, d.mean((0, 2)), a=I(0, -1), opset=18)
vector('split', [N('Split', 'x', 'a b y', axis=2, num_outputs=3)], x, x[:, :, 4:], opset=18)
for mode in 'wrap', 'reflect', 'edge':
    vector(mode, [N('Pad', 'x p _ a', mode=mode)], x, np.pad(x, [(0, 0), (0, 0), (4, 2)], mode), p=I(4, 2), a=I(2), opset=19)
vector('crop', [N('Pad', 'x p')], x, np.pad(x[:, :, 2:], [(0, 0), (0, 0), (0, 1)]), p=I(0, 0, -2, 0, 0, 1))
vector('dilated', [N('AveragePool', kernel_shape=[2], dilations=[3])], x, (d[..., :2] + d[..., 3:]) / 2, opset=19)
vector('ceil', [N('MaxPool', kernel_shape=[2], strides=[3], pads=[1, 1], ceil_mode=1)], x,
       np.stack([x[..., 0], x[..., 2:4].max(2)], 2))
vector('flattened', [N('Softmax')], x, np.exp(d) / np.exp(d).sum((1, 2), keepdims=True), opset=11)
vector('reversed', [N('Slice', 'x s e a t')], x, x[..., ::-2], s=I(2**63 - 1), e=I(-2**63), a=I(2), t=I(-2))
vector('unsorted', [N('Reshape', 'x s'), N('Concat', 'n rest', 's', axis=0), N('Gather', 'all first', 'n'),
                    N('Shape', 'x', 'all')], x, x.reshape(2, 15), first=I(0), rest=I(-1))
vector('divide', [N('Div', 'x k')], np.int32([7, -7, 1]), np.int32([3, -3, 0]), k=np.int32(2))
big = np.int32([2**31 - 1, -123456789])
vector('multiply', [N('Mul', 'x x')], big, big * big)
vector('cast', [N('Cast', to=3)], f4([-1.9, 1.9, 200, nan]), np.int8([-1, 1, -56, 0]))
vector('quantize', [N('QuantizeLinear', 'x s z')], f4([.25, .75, -.25, -.75, 1e30, -inf, inf, nan]),
       np.int8([1, 3, 1, -1, 127, -128, 127, -128]), s=f4(.5), z=np.int8(1))
)");
  if (is_built()) expect_vectors_to_pass(18, 1e-13);
}

}  // namespace
}  // namespace minfilt::test
