#include "workbench/onnx/onnx_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "models/numeric/error.h"
#include "workbench/onnx/onnx_proto.h"

namespace minfilt::workbench::graph {
namespace {

using onnx::AttributeProto;

bool is_default_domain(const std::string& domain) {
  return domain.empty() || domain == "ai.onnx";
}

/// The earliest files state no type. A number is only believed if no field of another type holds something.
AttributeProto::AttributeType type_of(const AttributeProto& proto) {
  const AttributeProto::AttributeType held = proto.has_i()             ? AttributeProto::INT
                                             : proto.has_f()           ? AttributeProto::FLOAT
                                             : proto.has_s()           ? AttributeProto::STRING
                                             : proto.has_t()           ? AttributeProto::TENSOR
                                             : proto.ints_size() > 0   ? AttributeProto::INTS
                                             : proto.floats_size() > 0 ? AttributeProto::FLOATS
                                                                       : proto.type();
  return proto.type() == AttributeProto::UNDEFINED || proto.type() == held ? held : AttributeProto::UNDEFINED;
}

Attribute describe_attribute(const AttributeProto& proto, const std::string& node_name, DataFolder& folder) {
  using Kind = Attribute::Kind;
  if (!proto.ref_attr_name().empty()) return {};
  switch (type_of(proto)) {
    case AttributeProto::INT: return {Kind::Integer, {proto.i()}, {}, {}, {}};
    case AttributeProto::INTS: return {Kind::Integers, {proto.ints().begin(), proto.ints().end()}, {}, {}, {}};
    case AttributeProto::FLOAT: return {Kind::Real, {}, {proto.f()}, {}, {}};
    case AttributeProto::FLOATS: return {Kind::Reals, {}, {proto.floats().begin(), proto.floats().end()}, {}, {}};
    case AttributeProto::STRING: return {Kind::Text, {}, {}, proto.s(), {}};
    case AttributeProto::TENSOR: return {Kind::Tensor, {}, {}, {}, describe_tensor(proto.t(), node_name, folder)};
    default: return {};
  }
}

OnnxNode describe_node(const onnx::NodeProto& proto, int position, DataFolder& folder) {
  OnnxNode node;
  node.position = position;
  node.type = proto.op_type();
  if (!is_default_domain(proto.domain())) node.domain = proto.domain();
  node.inputs.assign(proto.input().begin(), proto.input().end());
  node.outputs.assign(proto.output().begin(), proto.output().end());
  node.name = proto.name().empty() && !node.outputs.empty() ? node.outputs[0] : proto.name();
  if (node.type.empty() || node.outputs.empty())
    throw Error(fmt::format("node {} of the graph has no operator or no output; export the model again", position + 1));
  for (const AttributeProto& attribute : proto.attribute()) {
    if (node.attributes.emplace(attribute.name(), describe_attribute(attribute, node.name, folder)).second) continue;
    throw Error(fmt::format("{}: it has the attribute {} twice; export the model again", label_of(node),
                            detail::quote(attribute.name())));
  }
  return node;
}

int64_t default_opset(const onnx::ModelProto& model) {
  constexpr int64_t kFirstVersionWithOpsets = 3;
  for (const auto& opset : model.opset_import()) {
    if (is_default_domain(opset.domain()) && opset.version() > 0) return opset.version();
  }
  const bool is_needed = std::any_of(model.graph().node().begin(), model.graph().node().end(),
                                     [](const onnx::NodeProto& node) { return is_default_domain(node.domain()); });
  if (!is_needed || (model.ir_version() > 0 && model.ir_version() < kFirstVersionWithOpsets)) return 1;
  throw Error("it names no version of ONNX's operators, so it is truncated or damaged; copy or export it again");
}

void add_initializer(const std::string& name, StoredTensor tensor, Description& description) {
  if (name.empty()) throw Error("an initialiser has no name; export the model again");
  if (!description.initializers.emplace(name, std::move(tensor)).second)
    throw Error("two initialisers are named " + detail::quote(name) + "; give each tensor its own name");
}

Description describe_model(const onnx::ModelProto& model, DataFolder& folder) {
  const onnx::GraphProto& proto = model.graph();
  if (!model.has_graph()) throw Error("it holds no graph, so it is truncated or not an ONNX model; export it again");
  if (proto.output_size() == 0) throw Error("its graph has no output; export the model again");
  if (static_cast<size_t>(proto.node_size()) > kMaxNodes)
    throw Error(fmt::format("it has {} nodes, and the limit is {}; give a part of it", proto.node_size(), kMaxNodes));

  Description description;
  description.opset = default_opset(model);
  for (const auto& tensor : proto.initializer())
    add_initializer(tensor.name(), describe_tensor(tensor, tensor.name(), folder), description);
  for (const auto& sparse : proto.sparse_initializer()) {
    add_initializer(sparse.values().name(), {{}, {}, "sparse tensors are not supported; store it densely", {}, {}},
                    description);
  }
  for (int i = 0; i < proto.node_size(); ++i) description.nodes.push_back(describe_node(proto.node(i), i, folder));
  for (const auto& input : proto.input()) {
    if (description.initializers.count(input.name()) == 0) description.inputs.push_back(input.name());
  }
  for (const auto& output : proto.output()) description.outputs.push_back(output.name());
  for (const auto* list : {&proto.input(), &proto.output(), &proto.value_info()}) {
    for (const auto& value : *list) description.declarations.emplace(value.name(), describe_declaration(value));
  }
  return description;
}

}  // namespace

Declaration describe_declaration(const onnx::ValueInfoProto& proto) {
  const onnx::TypeProto::Tensor& tensor = proto.type().tensor_type();
  Declaration declaration{element_type(tensor.elem_type()), std::nullopt};
  if (!tensor.has_shape()) return declaration;
  Dimensions& shape = declaration.shape.emplace();
  for (const auto& side : tensor.shape().dim())
    shape.push_back(side.has_dim_value() && side.dim_value() >= 0 ? side.dim_value() : -1);
  return declaration;
}

OnnxFile load_model(InputFile& file) {
  const auto arena = std::make_shared<google::protobuf::Arena>();
  auto* const model = new_message<onnx::ModelProto>(*arena);
  parse_message(file, "model", *arena, *model);
  DataFolder folder(file);
  Description description = describe_model(*model, folder);
  return {{arena, model}, std::move(description), folder.files()};
}

}  // namespace minfilt::workbench::graph
