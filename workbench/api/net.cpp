#include <fmt/format.h>
#include <set>

#include "tb/io/npy_tensor_writer.h"
#include "workbench/api/network_files.h"
#include "workbench/api/network_warnings.h"
#include "workbench/api/study_command.h"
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
    check_options();
    network_.emplace(session);
    files_.emplace(session, network_->files_read());
    network_->prepare();
    if (network_->graph->convolutions().empty())
      warnings_.add(network_->model_file->name() + ": it has no convolution, so nothing is costed");
    define_network();
    plan_points();
  }

  Result execute() override {
    Result result = StudyCommand::execute();
    if (settings_.varied.empty()) warn_of_excess(result.study.first_built(), warnings_);
    result.outputs = std::move(outputs_);
    return result;
  }

 private:
  bool runs() const { return !settings_.inputs.empty(); }

  void check_options() {
    for (const char* key : {"labels", "output"}) {
      if (settings_.has(key) && !runs()) throw settings_.complaint(key, "it needs images to run; give --input too");
    }
    if (request_from(settings_, "engine").job.engine == Engine::Tlm && !runs())
      warnings_.add("there is no input, so no platform runs, and the cycles are the datapaths' own; give --input too");
    if (settings_.has("column") && !settings_.has("labels"))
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
    for (const std::string& path : network_->model->data_files())
      add(fmt::format("the model's data file {}", ++count), path, path);
    count = 0;
    for (const std::string& path : network_->request.feed.paths)
      add(++count == 1 ? "input" : fmt::format("input {}", count), path, path);

    std::set<std::string> places_in_use;
    for (size_t layer = 0; layer < network_->by_layer.size(); ++layer) {
      for (const auto& [key, setting] : settings_of_a_layer(point, network_->by_layer[layer]).fixed) {
        places_in_use.insert(setting.from.place);
        if (key != "layer" && (!shared.has(key) || shared.find(key)->from.place != setting.from.place))
          add(fmt::format("{} of layer {}", key, layer), setting.text, file_named(key, setting));
      }
    }
    for (const VariedSetting& varied : settings_.varied) {
      if (!network_->by_layer.empty() && places_in_use.count(varied.from.place) == 0)
        warnings_.add(varied.from.place + ": it changes nothing, since other options set the same in every layer");
    }
  }

  void plan_points() {
    NetworkRequest request = network_->network_request();
    request.inference.take_outputs = output_taker();
    runner_.emplace(*network_->graph, network_->passes ? &*network_->passes : nullptr, std::move(request));
    // The images are spread over the threads, so the points take turns.
    plan_.points_at_once = runner_->points_at_once();
    plan_.run = [this](const std::vector<std::vector<std::string>>& points, Workspace& workspace, int) {
      const std::vector<NetworkOutcome> outcomes =
          runner_->run(points, [&](double share) { workspace.on_progress(0, share); });
      if (settings_.varied.empty()) warn_of_lost_values(outcomes.front(), warnings_);
      for (size_t i = 0; !settings_.varied.empty() && !has_warned_of_bias_ && i < points.size(); ++i)
        has_warned_of_bias_ = warn_of_bias(outcomes[i], first_seen_at(points[i]), warnings_);
      return std::vector<Record>(outcomes.begin(), outcomes.end());
    };
    if (!network_->feed || !settings_.varied.empty()) return;
    plan_.on_progress = [this, images = network_->feed->batches() * network_->feed->images_in_a_batch()](size_t, size_t,
                                                                                                         double share) {
      session_.host.on_progress(fmt::format("{:.0f} of {} images", share * static_cast<double>(images), images), share);
    };
  }

  std::string first_seen_at(const std::vector<std::string>& values) const {
    std::string text;
    for (size_t i = 0; i < values.size(); ++i) text += fmt::format(" {}={}", settings_.varied[i].axis.key, values[i]);
    return fmt::format(" (first at{})", text);
  }

  std::function<void(const double*, size_t)> output_taker() {
    if (!network_->feed || !settings_.varied.empty()) return {};
    const Dimensions shape = joined(network_->graph->output_shape(), network_->feed->batches());
    if (OutputFile* output = files_->output()) writer_.emplace(*output, shape, network_->graph->output_type());
    if (session_.call.keeps_outputs && static_cast<uint64_t>(count_values(shape, INT64_MAX)) <= kMaxKeptOutputs)
      outputs_ = {shape, std::nullopt, {}, network_->graph->output_type()};
    if (!writer_ && !outputs_) return {};
    return [this](const double* values, size_t count) {
      if (writer_) writer_->write(values, count);
      if (outputs_) outputs_->values.insert(outputs_->values.end(), values, values + count);
    };
  }

  const std::string& model_path_;
  std::optional<NetworkFiles> network_;
  std::optional<NetworkRunner> runner_;
  bool has_warned_of_bias_ = false;
  std::optional<NpyTensorWriter> writer_;
  std::optional<Outputs> outputs_;
};

}  // namespace

std::unique_ptr<StudyCommand> prepare_network(Session& session) {
  return std::make_unique<NetCommand>(session);
}

}  // namespace minfilt::workbench
