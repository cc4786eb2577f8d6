#include <fcntl.h>
#include <onnx/defs/schema.h>
#include <onnx/shape_inference/implementation.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <set>

#include "tb/io/file_descriptor.h"
#include "workbench/onnx/onnx_file.h"
#include "workbench/onnx/onnx_proto.h"
#include "workbench/onnx/scalars.h"

namespace minfilt::workbench::graph {
namespace {

int code_of(ElementType type) {
  int code = onnx::TensorProto::UINT64;
  while (code > 0 && element_type(code) != type) --code;
  return code;
}

/// Only these two types ever decide a shape.
void add_constant_input(const std::string& name, const Tensor& input, onnx::GraphProto& proto) {
  if (input.values.empty() || (input.type != kInt64 && input.type != kFloat32)) return;
  onnx::TensorProto& tensor = *proto.add_initializer();
  tensor.set_name(name);
  tensor.set_data_type(code_of(input.type));
  for (const int64_t side : input.shape) tensor.add_dims(side);
  for (const double value : input.values) {
    if (input.type == kInt64) tensor.add_int64_data(to_int64(value));
    if (input.type == kFloat32) tensor.add_float_data(static_cast<float>(value));
  }
}

/// Node by node, the library can use shapes that were folded here and that it could not find itself.
std::string infer_alone(const OnnxFile& file, const OnnxNode& node, const std::vector<Tensor>& inputs) {
  const int opset = static_cast<int>(std::min<int64_t>(file.description.opset, INT32_MAX));
  onnx::ModelProto model;
  model.set_ir_version(onnx::IR_VERSION);
  model.add_opset_import()->set_version(opset);
  onnx::GraphProto& proto = *model.mutable_graph();
  *proto.add_node() = file.proto->graph().node(node.position);
  proto.mutable_node(0)->clear_domain();
  std::set<std::string> added{""};
  for (size_t i = 0; i < inputs.size(); ++i) {
    if (!added.insert(node.inputs[i]).second) continue;
    onnx::ValueInfoProto& input = *proto.add_input();
    input.set_name(node.inputs[i]);
    onnx::TypeProto::Tensor& type = *input.mutable_type()->mutable_tensor_type();
    type.set_elem_type(code_of(inputs[i].type));
    onnx::TensorShapeProto& shape = *type.mutable_shape();
    for (const int64_t side : inputs[i].shape) shape.add_dim()->set_dim_value(side);
    add_constant_input(node.inputs[i], inputs[i], proto);
  }
  const onnx::OpSchema* schema = onnx::OpSchemaRegistry::Schema(node.type, opset);
  if (schema == nullptr) return {};
  schema->Verify(proto.node(0));  // An attribute from a later opset might change the shape.
  onnx::shape_inference::InferShapes(model);
  onnx::GraphProto answer;
  *answer.mutable_value_info() = proto.value_info();
  return answer.SerializeAsString();
}

[[noreturn]] void answer_and_exit(int pipe, const OnnxFile& file, const OnnxNode& node,
                                  const std::vector<Tensor>& inputs) {
  const rlimit no_core{0, 0};
  const rlimit one_second{1, 1};
  ::setrlimit(RLIMIT_CORE, &no_core);
  ::setrlimit(RLIMIT_CPU, &one_second);
  const FileDescriptor nowhere(::open("/dev/null", O_WRONLY));
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
    if (stream != pipe) ::dup2(nowhere.number(), stream);
  }
  try {
    write_all(pipe, infer_alone(file, node, inputs), "a pipe");
  } catch (...) {
    ::_exit(1);
  }
  ::_exit(0);
}

}  // namespace

bool is_defined_by_onnx(const std::string& type) {
  static const std::set<std::string> later_than_the_library{
      "AffineGrid",       "Attention",       "BitwiseAnd",     "BitwiseNot",   "BitwiseOr",          "BitwiseXor",
      "CenterCropPad",    "Col2Im",          "DeformConv",     "ImageDecoder", "GroupNormalization", "Swish",
      "RMSNormalization", "RotaryEmbedding", "RegexFullMatch", "StringConcat", "StringSplit",        "TensorScatter"};
  return later_than_the_library.count(type) > 0 || onnx::OpSchemaRegistry::Schema(type) != nullptr;
}

std::vector<Declaration> infer_outputs(const OnnxFile& file, const OnnxNode& node, const std::vector<Tensor>& inputs) {
  std::vector<Declaration> outputs(node.outputs.size());
  // Asking for the schema here also builds the registry once, and not in every child.
  if (!node.domain.empty() || onnx::OpSchemaRegistry::Schema(node.type) == nullptr) return outputs;
  std::array<int, 2> ends{};
  if (::pipe(ends.data()) != 0) fail_with_errno("shape inference", "open a pipe");
  const FileDescriptor reading(ends[0]);
  FileDescriptor writing(ends[1]);
  const pid_t child = ::fork();
  if (child < 0) fail_with_errno("shape inference", "start a process");
  if (child == 0) answer_and_exit(writing.number(), file, node, inputs);
  writing = FileDescriptor();

  onnx::GraphProto answer;
  const bool is_parsed = answer.ParseFromFileDescriptor(reading.number());
  while (::waitpid(child, nullptr, 0) < 0 && errno == EINTR) continue;
  if (!is_parsed) return outputs;
  std::map<std::string, Declaration> found;
  for (const auto& value : answer.value_info()) found[value.name()] = describe_declaration(value);
  for (size_t i = 0; i < outputs.size(); ++i) outputs[i] = found[node.outputs[i]];
  return outputs;
}

}  // namespace minfilt::workbench::graph
