#include <fmt/format.h>
#include <set>

#include "models/fast/instruction_sets.h"
#include "tb/io/npy_tensor_writer.h"
#include "workbench/api/study_command.h"
#include "workbench/options/layers.h"
#include "workbench/options/sources.h"

namespace minfilt::workbench {
namespace {

/// Gives the shape of all batches' outputs, one after the other along the first axis.
Dimensions joined(Dimensions shape, uint64_t batches) {
  if (batches > 1 && shape.empty()) shape = {1};
  if (batches > 1) shape.front() *= static_cast<int64_t>(batches);
  return shape;
}

class NetCommand : public StudyCommand {
 public:
  explicit NetCommand(Session& session) : StudyCommand(session), model_path_(session.call.model_path) {
    drop_unused_options();
    request_ = request_from(settings_of_a_layer(settings_));
    for (const Setting& input : settings_.inputs) request_.feed.paths.push_back(path_in(input));
    request_.feed.open = [&kept = session.workspace.kept_files](const std::string& path) {
      return kept.count(path) > 0 ? kept.at(path)->clone() : InputFile(path);
    };
    check_options();

    Settings designs = settings_;
    designs.fixed.erase("input");  // Here it is always a path, and never a generator.
    session.watch.add(designs);
    for (const LayerSettings& layer : settings_.layers) session.watch.add(Settings{layer.fixed});
    for (const std::string& path : request_.feed.paths) session.watch.add(path);
    session.watch.add(model_path_);
    open_network();
    define_network();
    plan_points();
  }

  Result execute() override {
    Result result = StudyCommand::execute();
    result.outputs = std::move(outputs_);
    return result;
  }

 private:
  bool runs() const { return !settings_.inputs.empty(); }

  void drop_unused_options() {
    for (const std::string key : {"limit", "input-scale", "input-offset", "calibrate", "input-shape"}) {
      if (!settings_.has(key) || runs() != (key == "input-shape")) continue;
      warnings_.add(settings_.find(key)->from.place +
                    (runs() ? ": the input has its own shape" : ": there is no input") + ", so it is not used");
      if (runs()) session_.settings.fixed.erase(key);
    }
  }

  void check_options() {
    if (extension_of(model_path_) == ".toml")
      throw Error(model_path_ + ": this is no model; give the config behind it: net MODEL.onnx CONFIG.toml");
    for (const char* key : {"labels", "output"}) {
      if (settings_.has(key) && !runs()) throw settings_.complaint(key, "it needs images to run; give --input too");
    }
    if (request_.job.engine == Engine::Tlm && !runs())
      warnings_.add("there is no input, so no platform runs, and the cycles are the datapaths' own; give --input too");
    if (request_.feed.label_column && !request_.feed.labels)
      throw settings_.complaint("column", "it chooses the labels' column; give --labels too");
    if (const std::optional<std::string>& output = session_.options.output) {
      if (!settings_.varied.empty())
        throw settings_.complaint("output", "it holds one design's outputs; leave --vary out");
      if (const std::string extension = extension_of(*output); !extension.empty() && extension != ".npy")
        throw settings_.complaint("output", "a network's output is written as .npy; name such a file");
    }
    size_t points = 1;
    for (const auto& [axis, from] : settings_.varied) {
      points *= axis.values.size();
      if (points > kMaxNetworkPoints)
        throw Error(fmt::format("{}: 'net' runs at most {} points; vary fewer values", from.place, kMaxNetworkPoints));
      for (const std::string& value : axis.values) layer_request_from({{{axis.key, {value, from}}}});
    }
    for (const LayerSettings& layer : settings_.layers) layer_request_from({}, {&layer});
  }

  void open_network() {
    const Model& model = model_.emplace(model_file_.emplace(model_path_));
    std::vector<NamedPath> read = session_.files_read();
    for (const std::string& path : model.data_files()) {
      session_.watch.add(path);
      read.push_back({"the model's data", path});
    }
    if (runs()) model.require_supported_operators();
    files_.emplace(session_, read);

    const Job& job = request_.job;
    if (!job.instruction_set.empty()) fast::use_instruction_set(job.instruction_set);
    if (runs()) feed_.emplace(model.inputs(), request_.feed, warnings_);
    graph_.emplace(feed_
                       ? model.prepare(feed_->given(), Purpose::Run, warnings_)
                       : model.prepare(shapes_alone(model.inputs(), request_.input_shape), Purpose::Shapes, warnings_));
    if (graph_->convolutions().empty())
      warnings_.add(model_file_->name() + ": it has no convolution, so nothing is costed");
    if (feed_) passes_.emplace(*graph_, *feed_, job.engine == Engine::Fast ? job.threads : 1, session_.workspace);
    by_layer_ = settings_by_layer(settings_, graph_->convolutions());
  }

  /// The definition holds what each layer really gets, however the user has spelled that.
  void define_network() {
    const Settings point = settings_.at(values_at(settings_.axes(), 0));
    Settings shared = settings_of_a_layer(point);
    shared.fixed.erase("layer");
    shared.varied = settings_.varied;
    static_cast<StudyDefinition&>(study_) = definition_of(shared);
    study_.is_network = true;
    study_.goal.measure = Measure::Area;

    const auto add = [this](const std::string& key, const std::string& text, const std::optional<std::string>& path) {
      study_.fixed[key] = text;
      if (path) study_.files.push_back({key, text, *path, ""});
    };
    add("the model", model_path_, model_path_);
    size_t count = 0;
    for (const std::string& path : model_->data_files())
      add(fmt::format("the model's data file {}", ++count), path, path);
    count = 0;
    for (const std::string& path : request_.feed.paths)
      add(++count == 1 ? "input" : fmt::format("input {}", count), path, path);

    std::set<std::string> places_in_use;
    for (size_t layer = 0; layer < by_layer_.size(); ++layer) {
      for (const auto& [key, setting] : settings_of_a_layer(point, by_layer_[layer]).fixed) {
        places_in_use.insert(setting.from.place);
        if (key != "layer" && (!shared.has(key) || shared.find(key)->from.place != setting.from.place))
          add(fmt::format("{} of layer {}", key, layer), setting.text, file_named(key, setting));
      }
    }
    for (const VariedSetting& varied : settings_.varied) {
      if (!by_layer_.empty() && places_in_use.count(varied.from.place) == 0)
        warnings_.add(varied.from.place + ": it changes nothing, since other options set the same in every layer");
    }
  }

  void plan_points() {
    const auto request_at = [this](const std::vector<std::string>& values, std::optional<size_t> layer) {
      return layer_request_from(settings_.at(values), layer ? by_layer_[*layer] : OwnSettings{});
    };
    runner_.emplace(*graph_, passes_ ? &*passes_ : nullptr,
                    NetworkRequest{model_file_->name(),
                                   request_at,
                                   request_.calibration_images,
                                   request_.feed.labels.has_value(),
                                   {request_.job.use_reference, output_taker(), {}}});
    // The images are spread over the threads, so the points take turns.
    plan_.points_at_once = runner_->points_at_once();
    plan_.run = [this](const std::vector<std::vector<std::string>>& points, Workspace& workspace, int) {
      const std::vector<NetworkOutcome> outcomes =
          runner_->run(points, [&](double share) { workspace.on_progress(0, share); });
      if (settings_.varied.empty()) warn_of_overflows(outcomes.front());
      return std::vector<Record>(outcomes.begin(), outcomes.end());
    };
    if (!feed_ || !settings_.varied.empty()) return;
    plan_.on_progress = [this, images = feed_->batches() * feed_->images_in_a_batch()](size_t, size_t, double share) {
      session_.host.on_progress(fmt::format("{:.0f} of {} images", share * static_cast<double>(images), images), share);
    };
  }

  std::function<void(const double*, size_t)> output_taker() {
    if (!feed_ || !settings_.varied.empty()) return {};
    const Dimensions shape = joined(graph_->output_shape(), feed_->batches());
    if (OutputFile* output = files_->output()) writer_.emplace(*output, shape, graph_->output_type());
    if (session_.call.keeps_outputs && static_cast<uint64_t>(count_values(shape, INT64_MAX)) <= kMaxKeptOutputs)
      outputs_ = {shape, std::nullopt, {}, graph_->output_type()};
    if (!writer_ && !outputs_) return {};
    return [this](const double* values, size_t count) {
      if (writer_) writer_->write(values, count);
      if (outputs_) outputs_->values.insert(outputs_->values.end(), values, values + count);
    };
  }

  void warn_of_overflows(const NetworkOutcome& network) {
    for (const LayerOutcome& layer : network.layers) {
      std::string counts;
      const auto add = [&counts](const std::string& format, uint64_t count) {
        if (count > 0) counts += fmt::format("{}{} in the {} format", counts.empty() ? "" : ", ", count, format);
      };
      for (const Stage stage : kStages)
        add(stage == Stage::Weight ? "weight or bias" : to_string(stage), layer.measured.overflows[stage]);
      add("accumulator", layer.accumulator_overflows);
      if (counts.empty()) continue;
      warnings_.add(fmt::format("layer {} has overflows: {}; state a format with more integer bits{}",
                                detail::quote(layer.name), counts,
                                network.calibration_images < network.images ? ", or --calibrate more images" : ""));
    }
  }

  const std::string& model_path_;
  Request request_;  ///< What holds for the whole command.
  std::optional<InputFile> model_file_;
  std::optional<Model> model_;
  std::optional<Feed> feed_;
  std::optional<Graph> graph_;
  std::optional<Passes> passes_;
  std::vector<OwnSettings> by_layer_;
  std::optional<NetworkRunner> runner_;
  std::optional<NpyTensorWriter> writer_;
  std::optional<Outputs> outputs_;
};

}  // namespace

std::unique_ptr<StudyCommand> prepare_network(Session& session) {
  return std::make_unique<NetCommand>(session);
}

}  // namespace minfilt::workbench
