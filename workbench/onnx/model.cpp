#include "workbench/onnx/model.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "models/numeric/text.h"
#include "workbench/onnx/onnx_file.h"
#include "workbench/onnx/operators.h"
#include "workbench/onnx/pipeline_tracer.h"
#include "workbench/onnx/plan.h"
#include "workbench/onnx/shape_finder.h"
#include "workbench/onnx/topology.h"
#include "workbench/onnx/translator.h"

namespace minfilt::workbench {
namespace {

[[noreturn]] void fail_in_file(const std::string& name, const Error& error) {
  throw Error(detail::starts_with(error.what(), name + ": ") ? error.what() : name + ": " + error.what());
}

/// Returns whether it is worth looking for the convolutions' shapes in spite of unsupported operators.
bool may_be_measured(const graph::Description& description) {
  bool has_convolution = false;
  for (const graph::OnnxNode& node : description.nodes) {
    if (graph::is_supported(node, description)) {
      has_convolution = has_convolution || graph::is_convolution(node);
    } else if (node.domain.empty() && !graph::is_defined_by_onnx(node.type)) {
      return false;
    }
  }
  return has_convolution;
}

/// The first axis is taken for the batch. Exporters write an empty shape, or a size of 0, for one they do not know.
void check_declared_output(const graph::Description& description, const Dimensions& computed) {
  const std::string& name = description.outputs[0];
  const Dimensions declared = description.declarations.at(name).shape.value_or(Dimensions());
  bool agrees = declared.size() == computed.size();
  for (size_t axis = 1; agrees && axis < declared.size(); ++axis)
    agrees = declared[axis] <= 0 || declared[axis] == computed[axis];
  if (agrees || declared.empty()) return;
  throw Error(fmt::format("the output {} is declared as {}, and its nodes give {}; export the model again",
                          detail::quote(name), to_string(declared), to_string(computed)));
}

}  // namespace

struct Model::Content {
  std::string name;
  graph::OnnxFile file;
  std::vector<ModelInput> inputs;
};

Model::Model(InputFile& file) : content_(std::make_unique<Content>()) {
  content_->name = file.name();
  try {
    content_->file = graph::load_model(file);
    graph::sort_nodes(content_->file.description);
  } catch (const Error& error) {
    fail_in_file(file.name(), error);
  }
  const graph::Description& description = content_->file.description;
  const std::set<std::string> parameters = graph::parameter_tensors(description);
  for (const std::string& name : description.inputs) {
    const graph::Declaration& declared = description.declarations.at(name);
    content_->inputs.push_back(
        {name, declared.shape, declared.type.value_or(ElementType()), parameters.count(name) > 0});
  }
}

Model::~Model() = default;

const std::vector<ModelInput>& Model::inputs() const {
  return content_->inputs;
}

std::vector<std::string> Model::data_files() const {
  return content_->file.data_files;
}

std::vector<std::string> Model::convolution_names() const {
  std::vector<std::string> names;
  for (const graph::OnnxNode& node : content_->file.description.nodes) {
    if (graph::is_convolution(node)) names.push_back(node.name);
  }
  return names;
}

std::vector<size_t> Model::cut_behind(size_t convolution) {
  return graph::cut_behind(content_->file.description, convolution);
}

void Model::make_pipeline() {
  try {
    graph::make_pipeline(content_->file.description, content_->inputs);
  } catch (const Error& error) {
    fail_in_file(content_->name, error);
  }
}

void Model::forget_graph() {
  content_->file = {nullptr, {}, content_->file.data_files};
}

void Model::require_supported_operators() const {
  try {
    graph::refuse_unsupported(content_->file.description);
  } catch (const Error& error) {
    fail_in_file(content_->name, error);
  }
}

Graph Model::prepare(const std::vector<GivenInput>& given, Purpose purpose, Warnings& warnings) const {
  if (given.size() != inputs().size()) throw std::logic_error("a graph needs an entry for each input of the model");
  const graph::Description& description = content_->file.description;
  const std::string unsupported = graph::list_unsupported(description);
  if (!unsupported.empty() && (purpose == Purpose::Run || !may_be_measured(description))) require_supported_operators();

  const auto plan = std::make_shared<Graph::Plan>();
  plan->file_name = content_->name;
  plan->input_count = given.size();
  try {
    graph::Builder builder(purpose);
    const graph::Translation found = graph::translate(content_->file, inputs(), given, purpose, builder);
    for (const graph::PendingLayer& layer : builder.layers()) plan->convolutions.push_back(layer.convolution);
    plan->other_work = description.is_pipeline ? OtherWork{description.left_to_host} : builder.other_work;
    plan->operations = found.operations;
    if (!plan->convolutions.empty()) plan->other_work.multiplications /= plan->convolutions.front().images;
    for (size_t i = 0; i < found.outputs.size(); ++i) {
      const std::string& name = description.outputs[i];
      if (const std::optional<graph::Value>& output = found.outputs[i]) {
        if (i == 0 && graph::inputs_are_as_declared(description, given, 1))
          check_declared_output(description, output->shape);
        plan->outputs.push_back({name, output->shape, output->type});
        plan->output_sources.push_back(output->source);
      } else if (i == 0) {
        plan->outputs.push_back({name, {}, {}});
      } else if (purpose == Purpose::Run) {
        warnings.add(fmt::format("{}: the output {} is not judged: {}", content_->name, detail::quote(name),
                                 found.first_skipped));
      }
    }
    if (purpose == Purpose::Run) graph::make_runnable(builder, *plan);
    if (purpose == Purpose::LastWeights) graph::read_last_weights(builder, *plan);
  } catch (const Error& error) {
    fail_in_file(content_->name, error);
  }
  if (!unsupported.empty() && purpose == Purpose::Shapes) {
    warnings.add(fmt::format("{}: unsupported operators are not costed, and a run would be refused: {}", content_->name,
                             unsupported));
  }
  return Graph(plan);
}

Tensor read_onnx_tensor(InputFile& file) {
  try {
    return graph::load_tensor(file);
  } catch (const Error& error) {
    fail_in_file(file.name(), error);
  }
}

}  // namespace minfilt::workbench
