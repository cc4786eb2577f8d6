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
  for (const std::string key : {"limit", "input-scale", "input-offset", "calibrate", "input-shape"}) {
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
}

std::vector<NamedPath> NetworkFiles::files_read() const {
  std::vector<NamedPath> read = session_.files_read();
  for (const std::string& path : model->data_files()) read.push_back({"the model's data", path});
  return read;
}

void NetworkFiles::prepare(std::optional<size_t> last_layer) {
  by_layer = settings_by_layer(session_.settings, model->convolution_names());
  if (last_layer) {
    const std::vector<OwnSettings> of_all = std::exchange(by_layer, {});
    for (const size_t number : model->cut_behind(*last_layer)) by_layer.push_back(of_all[number]);
  }
  if (has_images()) model->require_supported_operators();
  Warnings& warnings = session_.workspace.warnings;
  const Job& job = request.job;
  if (!job.instruction_set.empty()) fast::use_instruction_set(job.instruction_set);
  if (has_images()) feed.emplace(model->inputs(), request.feed, warnings);
  graph.emplace(model->prepare(feed ? feed->given() : shapes_alone(model->inputs(), request.input_shape),
                               feed         ? Purpose::Run
                               : last_layer ? Purpose::LastWeights
                                            : Purpose::Shapes,
                               warnings));
  if (feed) passes.emplace(*graph, *feed, job.engine == Engine::Fast ? job.threads : 1, session_.workspace);
}

LayerRequest NetworkFiles::request_at(const std::vector<std::string>& values, std::optional<size_t> layer) const {
  return layer_request_from(session_.settings.at(values), layer ? by_layer[*layer] : OwnSettings{});
}

void warn_of_lost_values(const NetworkOutcome& network, Warnings& warnings) {
  for (const LayerOutcome& layer : network.layers) {
    const std::string name = detail::quote(layer.name);
    if (layer.lost_every_weight) {
      warnings.add(fmt::format(
          "layer {}: every weight is 0 in {}; give a bare width, such as --word-length 8, which fits the binary point",
          name, to_string(layer.summary.design.weight)));
    }
    std::string counts;
    const auto add = [&counts](const std::string& format, uint64_t count) {
      if (count > 0) counts += fmt::format("{}{} in the {} format", counts.empty() ? "" : ", ", count, format);
    };
    for (const Stage stage : kStages)
      add(stage == Stage::Weight ? "weight or bias" : to_string(stage), layer.measured.overflows[stage]);
    add("accumulator", layer.accumulator_overflows);
    if (counts.empty()) continue;
    warnings.add(fmt::format("layer {} has overflows: {}; state a format with more integer bits{}", name, counts,
                             network.calibration_images < network.images ? ", or --calibrate more images" : ""));
  }
}

}  // namespace minfilt::workbench
