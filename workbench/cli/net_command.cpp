#include <fmt/format.h>

#include "models/fast/instruction_sets.h"
#include "tb/io/npy_tensor_writer.h"
#include "workbench/cli/commands.h"
#include "workbench/cli/context.h"
#include "workbench/cli/job_settings.h"
#include "workbench/cli/net_settings.h"
#include "workbench/cli/option_values.h"
#include "workbench/cli/result_files.h"
#include "workbench/cli/study_settings.h"
#include "workbench/render/network_page.h"
#include "workbench/render/network_report.h"

namespace minfilt::workbench {
namespace {

class NetCommand {
 public:
  explicit NetCommand(Context& context)
      : context_(context),
        settings_(context.settings),
        warnings_(context.workspace.warnings),
        inputs_(feed_request_from(settings_)),
        job_(layer_request_from(settings_).job) {
    study_.axes = axes_of(settings_);
    study_.has_labels = inputs_.labels.has_value();
    study_.has_reference = runs() && job_.use_reference;
    study_.engine = job_.engine;
    check_options();
  }

  int execute() {
    watch_named_files();
    InputFile file(context_.invocation.model_path);
    const Model model(file);
    for (const std::string& path : model.data_files()) context_.watch.add(path);
    study_.model = file.name();
    if (runs()) model.require_supported_operators();
    ResultFiles files(files_to_keep(model), settings_);
    if (!job_.instruction_set.empty()) fast::use_instruction_set(job_.instruction_set);

    std::optional<Feed> feed;
    if (runs()) feed.emplace(model.inputs(), inputs_, warnings_);
    const Graph graph = feed ? model.prepare(feed->given(), Purpose::Run, warnings_)
                             : model.prepare(shapes_alone(model.inputs(), settings_), Purpose::Shapes, warnings_);
    if (graph.convolutions().empty()) warnings_.add(study_.model + ": it has no convolution, so nothing is costed");
    std::optional<Passes> passes;
    if (feed) passes.emplace(graph, *feed, job_.engine == Engine::Fast ? job_.threads : 1);

    NetworkRequest request = request_for(graph);
    std::optional<NpyTensorWriter> writer;
    if (OutputFile* output = files.output(); output != nullptr && feed) {
      writer.emplace(*output, joined(graph.output_shape(), feed->batches()), graph.output_type());
      request.inference.take_outputs = [&writer](const double* values, size_t count) { writer->write(values, count); };
    }
    run_study(graph, passes ? &*passes : nullptr, request, study_);
    context_.console.clear_progress();
    if (study_.axes.empty()) warn_of_overflows(study_.points.front());
    write_results(files);
    return kExitDone;
  }

 private:
  bool runs() const { return !inputs_.paths.empty(); }

  void check_options() {
    if (extension_of(context_.invocation.model_path) == ".toml")
      throw Error(context_.invocation.model_path +
                  ": this is no model; give the config behind it: net MODEL.onnx CONFIG.toml");
    for (const char* key : {"labels", "output"}) {
      if (const Setting* setting = settings_.find(key); setting != nullptr && !runs())
        throw Error(setting->from.place + ": it needs images to run; give --input too");
    }
    for (const char* key : {"limit", "input-scale", "input-offset", "calibrate", "input-shape"}) {
      const Setting* setting = settings_.find(key);
      if (setting == nullptr || runs() != (key == std::string("input-shape"))) continue;
      warnings_.add(setting->from.place + (runs() ? ": the input has its own shape" : ": there is no input") +
                    ", so it is not used");
    }
    if (job_.engine == Engine::Tlm && !runs())
      warnings_.add("there is no input, so no platform runs, and the cycles are the datapaths' own; give --input too");
    if (inputs_.label_column && !inputs_.labels)
      throw Error(settings_.find("column")->from.place + ": it chooses the labels' column; give --labels too");
    if (const Setting* output = settings_.find("output")) {
      if (!study_.axes.empty()) throw Error(output->from.place + ": it holds one design's outputs; leave --vary out");
      if (const std::string extension = extension_of(output->text); !extension.empty() && extension != ".npy")
        throw Error(output->from.place + ": a network's output is written as .npy; name such a file");
    }
    size_t points = 1;
    for (const VariedSetting& varied : settings_.varied) {
      points *= varied.axis.values.size();
      if (points > kMaxNetworkPoints)
        throw Error(
            fmt::format("{}: 'net' runs at most {} points; vary fewer values", varied.from.place, kMaxNetworkPoints));
      for (const std::string& value : varied.axis.values)
        layer_request_from({{{varied.axis.key, {value, varied.from}}}, {}});
    }
    for (const LayerSettings& layer : settings_.layers) layer_request_from({}, {&layer});
    context_.warn_of_fixed_and_varied_keys();
  }

  void watch_named_files() {
    FileWatch& watch = context_.watch;
    watch.add(context_.invocation.model_path);
    for (const std::string& path : inputs_.paths) watch.add(path);
    if (inputs_.labels) watch.add(*inputs_.labels);
    Settings designs = settings_;
    designs.fixed.erase("input");  // Here it is always a path, and never a generator.
    watch.add(designs);
    for (const LayerSettings& layer : settings_.layers) watch.add(Settings{layer.fixed, {}});
  }

  std::vector<NamedPath> files_to_keep(const Model& model) const {
    std::vector<NamedPath> paths = files_read(settings_, context_.invocation.config_path);
    paths.push_back({"the model", context_.invocation.model_path});
    for (const std::string& path : model.data_files()) paths.push_back({"the model's data", path});
    for (const std::string& path : inputs_.paths) paths.push_back({"--input", path});
    if (inputs_.labels) paths.push_back({"--labels", *inputs_.labels});
    for (const LayerSettings& layer : settings_.layers) {
      for (NamedPath& path : files_read({layer.fixed, {}}, std::nullopt)) paths.push_back(std::move(path));
    }
    return paths;
  }

  /// The outputs of all batches, along the first axis.
  static Dimensions joined(Dimensions shape, uint64_t batches) {
    if (batches > 1 && shape.empty()) shape = {1};
    if (batches > 1) shape.front() *= static_cast<int64_t>(batches);
    return shape;
  }

  NetworkRequest request_for(const Graph& graph) {
    NetworkRequest request;
    const auto by_layer = settings_by_layer(settings_, graph.convolutions());
    for (const VariedSetting& varied : settings_.varied) {
      if (!by_layer.empty() && !reaches_a_layer(settings_, varied, by_layer))
        warnings_.add(varied.from.place + ": it changes nothing, since other options set the same in every layer");
    }
    request.request_at = [this, by_layer](const std::vector<std::string>& values, std::optional<size_t> layer) {
      return layer_request_from(settings_.at(values), layer ? by_layer[*layer] : std::vector<const LayerSettings*>{});
    };
    if (const Setting* images = settings_.find("calibrate"))
      request.calibration_images =
          images->from.blame([images] { return whole_number(images->text, 1, kMaxGeneratedSamples); });
    request.inference.uses_reference = job_.use_reference;
    request.on_progress = [this](const std::string& state, double share) {
      context_.console.study_progress(state, share);
    };
    return request;
  }

  void warn_of_overflows(const NetworkPoint& point) {
    for (size_t i = 0; point.tally && i < point.layers.size(); ++i) {
      const LayerOverflows& overflows = point.tally->layers[i].overflows;
      std::string counts;
      const auto add = [&counts](const std::string& format, uint64_t count) {
        if (count > 0) counts += fmt::format("{}{} in the {} format", counts.empty() ? "" : ", ", count, format);
      };
      for (const Stage stage : kStages)
        add(stage == Stage::Weight ? "weight or bias" : to_string(stage), overflows.stages[stage]);
      add("accumulator", overflows.accumulator);
      if (counts.empty()) continue;
      warnings_.add(fmt::format("layer {} has overflows: {}; state a format with more integer bits{}",
                                detail::quote(point.layers[i].name), counts,
                                study_.calibration_images < point.tally->images ? ", or --calibrate more images" : ""));
    }
  }

  void write_results(ResultFiles& files) {
    if (OutputFile* csv = files.csv()) write_network_csv(study_, *csv);
    if (OutputFile* html = files.html()) write_network_page(study_, warnings_.given(), context_.command(), *html);
    context_.watch.check();
    OutputFile& report = files.commit_and_report();
    if (settings_.flag("json")) {
      write_network_json(study_, report);
    } else {
      report.write(describe_network(study_));
    }
    report.commit();
  }

  Context& context_;
  const Settings& settings_;
  Warnings& warnings_;
  FeedRequest inputs_;
  Job job_;  ///< What holds for the whole command.
  NetworkStudy study_;
};

}  // namespace

int net_command(Context& context) {
  return NetCommand(context).execute();
}

}  // namespace minfilt::workbench
