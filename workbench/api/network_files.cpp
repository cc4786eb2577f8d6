#include "workbench/api/network_files.h"

#include <fmt/format.h>

#include <utility>

#include "models/fast/instruction_sets.h"
#include "workbench/api/result_files.h"
#include "workbench/options/sources.h"

namespace minfilt::workbench {

NetworkFiles::NetworkFiles(Session& session) : session_(session) {
  const Settings& settings = session.settings;
  drop_unused_options();
  request = request_from(settings_of_a_layer(settings));
  for (const Setting& input : settings.inputs) request.feed.paths.push_back(path_in(input));
  request.feed.open = [&kept = session.workspace.kept_files](const std::string& path) {
    return kept.count(path) > 0 ? kept.at(path)->clone() : InputFile(path);
  };
  check_options();

  Settings designs = settings;
  designs.fixed.erase("input");  // Here it is always a path, and never a generator.
  session.watch.add(designs);
  for (const LayerSettings& layer : settings.layers) session.watch.add(Settings{layer.fixed});
  for (const std::string& path : request.feed.paths) session.watch.add(path);
  session.watch.add(session.call.model_path);
  model.emplace(model_file.emplace(session.call.model_path));
  for (const std::string& path : model->data_files()) session.watch.add(path);
}

void NetworkFiles::drop_unused_options() {
  Settings& settings = session_.settings;
  for (const std::string key : {"limit", "input-scale", "input-offset", "input-mean", "input-std", "calibrate",
                                "calibration-input", "input-shape"}) {
    if (!settings.has(key) || has_images() != (key == "input-shape")) continue;
    session_.workspace.warnings.add(settings.find(key)->from.place +
                                    (has_images() ? ": the input has its own shape" : ": there is no input") +
                                    ", so it is not used");
    if (has_images()) settings.fixed.erase(key);
  }
}

void NetworkFiles::check_options() const {
  const std::string& path = session_.call.model_path;
  if (extension_of(path) == ".toml")
    throw Error(path + ": this is no model; give the config behind it: net MODEL.onnx CONFIG.toml");
  for (const LayerSettings& layer : session_.settings.layers) layer_request_from({}, {&layer});
  if (session_.settings.has("budget") && !request.is_pipeline)
    throw session_.settings.complaint("budget",
                                      "it is for the hardware of a whole network; give --accelerator pipeline too");
}

std::vector<NamedPath> NetworkFiles::files_read() const {
  std::vector<NamedPath> read = session_.files_read();
  for (const std::string& path : model->data_files()) read.push_back({"the model's data", path});
  return read;
}

void NetworkFiles::prepare(std::optional<size_t> last_layer, bool needs_weights) {
  if (request.is_pipeline) {
    model->make_pipeline();
  } else {
    by_layer = settings_by_layer(session_.settings, model->convolution_names());
  }
  if (last_layer) {
    const std::vector<OwnSettings> of_all = std::exchange(by_layer, {});
    for (const size_t number : model->cut_behind(*last_layer)) by_layer.push_back(of_all[number]);
  }
  if (has_images()) model->require_supported_operators();
  Warnings& warnings = session_.workspace.warnings;
  const Job& job = request.job;
  if (!job.instruction_set.empty()) fast::use_instruction_set(job.instruction_set);
  if (has_images()) feed.emplace(model->inputs(), request.feed, warnings);
  graph.emplace(model->prepare(feed ? feed->given() : shapes_alone(model->inputs(), request.input_shapes),
                               feed || needs_weights ? Purpose::Run
                               : last_layer          ? Purpose::LastWeights
                                                     : Purpose::Shapes,
                               warnings));
  model->forget_graph();
  if (request.is_pipeline) by_layer = settings_by_layer(session_.settings, layer_names());
  check_model_scales();
  if (feed)
    passes.emplace(*graph, *feed, job.engine == Engine::Fast || request.is_pipeline ? job.threads : 1,
                   session_.workspace);
  if (!feed || !request.calibration_input) return;
  // A saved config names these images by itself, so its user may not know that it does.
  const auto open = [this] { open_calibration_input(*request.calibration_input); };
  const Provenance& from = session_.settings.find("calibration-input")->from;
  from.is_typed() ? open() : from.blame(open);
}

std::vector<std::string> NetworkFiles::layer_names() const {
  std::vector<std::string> names;
  for (const Convolution& layer : graph->convolutions()) names.push_back(layer.name);
  return names;
}

NetworkRequest NetworkFiles::network_request() {
  const auto own_request_at = [this](const std::vector<std::string>& values, std::optional<size_t> layer) {
    return request_at(values, layer);
  };
  return {model_file->name(),
          own_request_at,
          request.calibration_images,
          request.feed.labels.has_value(),
          {request.job.use_reference, {}, {}},
          request.job.engine,
          calibration(),
          request.is_pipeline,
          request.budget};
}

void NetworkFiles::check_model_scales() const {
  const std::vector<Convolution>& layers = graph->convolutions();
  const auto in_all = [&layers](const auto& holds) { return std::all_of(layers.begin(), layers.end(), holds); };
  const auto warn_of = [this](const char* key, const char* reason) {
    if (const Setting* stated = session_.settings.find(key))
      session_.workspace.warnings.add(stated->from.place + ": " + reason + ", so it is not used");
  };
  const bool has_none = in_all([](const Convolution& layer) { return !layer.scales; });
  if (has_none) warn_of("gain-format", "the model is not quantised");
  if (!request.layer.keeps_model_scales.value_or(false) || layers.empty()) return;
  if (has_none) {
    throw session_.settings.complaint("quantization",
                                      "no convolution of this model has quantised weights with constant scales; give a "
                                      "QDQ, QOperator or QONNX model, or leave it out");
  }
  const char* const reason = "--quantization model takes the model's own widths";
  if (in_all([](const Convolution& layer) { return layer.scales && layer.scales->samples; })) {
    for (const char* key : {"word-length", "input-format", "weight-format"}) warn_of(key, reason);
  }
  if (in_all([](const Convolution& layer) { return layer.scales && layer.scales->outputs; }))
    warn_of("output-format", reason);
}

void NetworkFiles::open_calibration_input(const std::string& path) {
  const std::vector<ModelInput>& inputs = model->inputs();
  const size_t first =
      std::find_if(inputs.begin(), inputs.end(), [](const ModelInput& input) { return !input.is_parameter; }) -
      inputs.begin();
  if (first == inputs.size())
    throw session_.settings.complaint("calibration-input", "the model takes no images; leave it out");
  FeedRequest own = request.feed;
  own.paths[first] = path;
  own.labels.reset();
  own.limit.reset();
  const Dimensions& shape = calibration_feed.emplace(inputs, own, session_.workspace.warnings).given()[first].shape;
  if (const Dimensions& wanted = feed->given()[first].shape; shape != wanted) {
    throw Error(fmt::format("{}: its batches are {}, and those of --input are {}; calibrate on images of the same size",
                            path, tb::to_string(shape), tb::to_string(wanted)));
  }
  calibration_passes.emplace(*graph, *calibration_feed, request.job.threads, session_.workspace);
}

LayerRequest NetworkFiles::request_at(const std::vector<std::string>& values, std::optional<size_t> layer) const {
  return layer_request_from(session_.settings.at(values), layer ? by_layer[*layer] : OwnSettings{});
}

}  // namespace minfilt::workbench
