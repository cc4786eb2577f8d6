#include "tests/workbench/onnx/onnx_models.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tests/support/errors.h"

namespace minfilt::test {
namespace {

constexpr int kNoOnnxPackage = 77;
constexpr const char* kModelHelpers = R"(
import os, sys
try:
    import onnx
except ImportError:
    sys.exit(77)
from onnx import helper, numpy_helper
random = np.random.default_rng(1)
def R(*shape): return random.standard_normal(shape).astype('f4')
def I(*values): return np.array(values, 'i8')
def N(kind, inputs='x', outputs='y', **attributes):
    return helper.make_node(kind, [name.strip('_') for name in inputs.split()], outputs.split(), **attributes)
def declare(name, shape, dtype='f4'):
    return helper.make_tensor_value_info(name, numpy_helper.from_array(np.zeros(1, dtype)).data_type, shape)
def model(nodes, x=(1, 2, 6, 6), dtype='f4', y=None, opset=13, inputs=(), known=(), **stored):
    tensors = [numpy_helper.from_array(np.asarray(array), name) for name, array in stored.items()]
    graph = helper.make_graph(nodes, 'g', [declare('x', x, dtype), *inputs], [declare('y', y)], tensors,
                              value_info=known)
    return helper.make_model(graph, opset_imports=[helper.make_opsetid('', opset)])
def write(path, message): open(path, 'wb').write(message.SerializeToString())
def save(name, made, **more): write(name + '.onnx', model(made, **more) if isinstance(made, list) else made)
def vector(name, nodes, x, y, **more):
    os.makedirs(name + '/test_data_set_0')
    save(name + '/model', nodes, x=x.shape, dtype=x.dtype, y=y.shape, **more)
    write(name + '/test_data_set_0/input_0.pb', numpy_helper.from_array(x))
    write(name + '/test_data_set_0/output_0.pb', numpy_helper.from_array(y))
def correlate(x, w, pads=(0, 0, 0, 0), strides=(1, 1), dilations=(1, 1), group=1):
    x = np.pad(x.astype('f8'), [(0, 0), (0, 0), pads[0::2], pads[1::2]])
    extent = [(taps - 1) * dilation + 1 for taps, dilation in zip(w.shape[2:], dilations)]
    views = np.lib.stride_tricks.sliding_window_view(x, extent, (2, 3))
    views = views[:, :, ::strides[0], ::strides[1], ::dilations[0], ::dilations[1]]
    return np.concatenate([np.einsum('nchwij,ocij->nohw', part, kernel.astype('f8'))
                           for part, kernel in zip(np.split(views, group, 1), np.split(w, group))], 1)
)";

const double* run_exactly(workbench::Evaluator& evaluator, const std::vector<const double*>& inputs) {
  return evaluator.run(
      inputs, [&](size_t layer, const double* in, double* out) { evaluator.convolve_exactly(layer, in, out); });
}

std::vector<workbench::GivenInput> declared_inputs(const workbench::Model& model) {
  std::vector<workbench::GivenInput> given;
  for (const workbench::ModelInput& input : model.inputs()) {
    given.push_back({input.shape.value_or(tb::Dimensions()), std::nullopt});
    for (int64_t& size : given.back().shape) size = std::abs(size);
  }
  return given;
}

}  // namespace

tb::Tensor read_tensor(const std::string& path) {
  tb::InputFile file(path);
  return workbench::read_onnx_tensor(file);
}

std::string refusal_of(tb::InputFile& file, workbench::Purpose purpose) {
  return error_from([&] {
    const workbench::Model model(file);
    const std::vector<workbench::GivenInput> given = declared_inputs(model);
    tb::Warnings warnings;
    const workbench::Graph graph = model.prepare(given, purpose, warnings);
    if (purpose == workbench::Purpose::Shapes) return;
    int64_t largest = 0;
    for (const workbench::GivenInput& input : given) largest = std::max(largest, tb::count_values(input.shape));
    const std::vector<double> zeros(largest);
    workbench::Evaluator evaluator(graph);
    run_exactly(evaluator, std::vector<const double*>(given.size(), zeros.data()));
  });
}

std::string difference_from(const workbench::Model& model, const std::vector<tb::Tensor>& inputs,
                            const tb::Tensor& expected, double tolerance) {
  std::vector<workbench::GivenInput> given;
  std::vector<const double*> values;
  for (size_t i = 0; i < inputs.size(); ++i) {
    given.push_back({inputs[i].shape, std::nullopt});
    values.push_back(inputs[i].values.data());
    if (model.inputs()[i].is_parameter) given.back().constant = inputs[i].values;
  }
  tb::Warnings warnings;
  const workbench::Graph graph = model.prepare(given, workbench::Purpose::Run, warnings);
  if (graph.output_shape() != expected.shape) return "the shape is " + tb::to_string(graph.output_shape());
  if (graph.output_type().kind != expected.type.kind) return "the type is " + tb::to_string(graph.output_type());
  if (expected.type.is_integer()) tolerance = 0;
  workbench::Evaluator evaluator(graph);
  for (int run = 0; run < 2; ++run) {
    const double* found = run_exactly(evaluator, values);
    for (size_t i = 0; i < expected.values.size(); ++i) {
      const double right = expected.values[i];
      if (found[i] == right || (std::isnan(right) && std::isnan(found[i]))) continue;
      if (std::isfinite(right) && std::abs(found[i] - right) <= tolerance * (1 + std::abs(right))) continue;
      return fmt::format("value {} of run {} is {}, not {}", i, run, found[i], right);
    }
  }
  return "";
}

std::string difference_in_folder(const std::string& folder, double tolerance) {
  try {
    tb::InputFile file(folder + "/model.onnx");
    const workbench::Model model(file);
    model.require_supported_operators();
    std::vector<tb::Tensor> inputs;
    inputs.reserve(model.inputs().size());
    for (size_t i = 0; i < model.inputs().size(); ++i)
      inputs.push_back(read_tensor(fmt::format("{}/test_data_set_0/input_{}.pb", folder, i)));
    return difference_from(model, inputs, read_tensor(folder + "/test_data_set_0/output_0.pb"), tolerance);
  } catch (const Error& error) {
    return error.what();
  }
}

void OnnxModels::build(const std::string& code) {
  if (!has_numpy()) GTEST_SKIP() << "NumPy is not installed";
  const Finished python = folder_.python(kModelHelpers + code);
  if (python.status == kNoOnnxPackage) GTEST_SKIP() << "ONNX's Python package is not installed";
  ASSERT_EQ(python.status, 0) << python.err;
}

workbench::Graph OnnxModels::prepare(const std::string& name, workbench::Purpose purpose) {
  tb::InputFile file(folder_.path(name + ".onnx"));
  const workbench::Model model(file);
  return model.prepare(declared_inputs(model), purpose, warnings_);
}

std::string OnnxModels::refusal(const std::string& name, workbench::Purpose purpose) {
  tb::InputFile file(folder_.path(name + ".onnx"));
  return refusal_of(file, purpose);
}

}  // namespace minfilt::test
