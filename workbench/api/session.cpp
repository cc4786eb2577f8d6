#include "workbench/api/session.h"

#include <filesystem>

#include "models/numeric/text.h"
#include "workbench/api/result_files.h"
#include "workbench/options/config_file.h"
#include "workbench/render/phrases.h"

namespace minfilt::workbench {
namespace {

constexpr const char* kDefaultFpga = "xc7";

void check_varied_keys(const Settings& settings, Command command) {
  for (const VariedSetting& varied : settings.varied) {
    const Option& key = option_named(varied.axis.key);
    if (command == Command::Net
            ? key.describes_a_layer() || key.name == "device" || key.group == Option::Group::Platform
            : key.serves(command))
      continue;
    throw Error(varied.from.place + (command == Command::Net
                                         ? ": 'net' cannot vary it; vary the algorithm, the formats, the parallel "
                                           "channels, the device or the platform"
                                         : ": it is an option of 'minfilt net', not of 'sweep'"));
  }
}

/// Says where some option of the platform is stated, if any is.
std::optional<std::string> platform_option(const Settings& settings) {
  for (const auto& [key, setting] : settings.fixed) {
    if (option_named(key).group == Option::Group::Platform) return setting.from.place;
  }
  for (const VariedSetting& varied : settings.varied) {
    if (option_named(varied.axis.key).group == Option::Group::Platform) return varied.from.place;
  }
  return std::nullopt;
}

void choose_engine_for_a_platform(Settings& settings, Warnings& warnings) {
  const std::optional<std::string> option = platform_option(settings);
  if (!option || settings.varies("engine")) return;
  Setting& engine = settings.fixed["engine"];
  if (engine.from.place.empty()) engine.text = "tlm";
  if (detail::lower_case(detail::trim(engine.text)) != "tlm")
    warnings.add(*option + ": only --engine tlm has a bus and a memory, so it is not used");
}

/// Gives the config's settings that the command uses, overridden by the call's.
Settings merged_settings(const Call& call, Warnings& warnings) {
  Settings settings;
  if (call.config_path) {
    InputFile file(*call.config_path);
    const std::string extension = extension_of(file.name());
    if (extension == ".onnx")
      throw Error(file.name() +
                  ": this argument is taken for a TOML config; a model comes first, as in: net MODEL.onnx CONFIG.toml");
    if (extension == ".wav" || extension == ".npy" || extension == ".csv" || extension == ".png" ||
        extension == ".coe" || extension == ".pb" || extension == ".gz") {
      throw Error(file.name() + ": this argument is taken for a TOML config; give data with --input or --weights");
    }
    settings = read_config(file, file.is_regular() ? std::filesystem::path(*call.config_path).parent_path() : "");
  }
  const std::string command = to_string(call.command);
  for (const Option& key : all_options()) {
    const Setting* setting = settings.find(key.name);
    if (setting == nullptr || call.takes(key)) continue;
    if (call.command != Command::Show) warnings.add(setting->from.place + ": '" + command + "' does not use it");
    settings.fixed.erase(key.name);
  }
  const bool varies = call.command == Command::Sweep || call.command == Command::Net;
  if ((varies || call.has_a_model()) && !settings.varies("engine"))
    settings.fixed.emplace("engine", Setting{"fast", {}});
  settings.override_with(call.settings);
  if (varies) check_varied_keys(settings, call.command);
  if (!varies && !settings.varied.empty()) {
    warnings.add(settings.varied.front().from.place + ": '" + command +
                 (call.command == Command::Optimize ? "' chooses for itself what to vary, and does not use it"
                                                    : "' takes one design, and varies nothing; use 'sweep'"));
    settings.varied.clear();
  }
  if (call.command == Command::Net && settings.varied.empty()) {
    for (const char* key : {"results", "shard", "slurm", "slurm-options", "slurm-task"}) {
      if (settings.has(key)) warnings.add(settings.complaint(key, "'net' does not use it without --vary").what());
      settings.fixed.erase(key);
    }
  }
  choose_engine_for_a_platform(settings, warnings);
  return settings;
}

}  // namespace

Session::Session(const Call& called, const Host& around) : call(called), host(around) {
  workspace.warnings = Warnings(host.on_warning);
  workspace.cancel = host.cancel;
  workspace.on_progress = [this](uint64_t samples, std::optional<double> share) {
    workspace.throw_if_cancelled();
    host.on_samples(samples, share);
  };
  for (const auto& [name, array] : call.arrays)
    workspace.kept_files[name] = std::make_shared<InputFile>(array->clone());
  settings = merged_settings(call, workspace.warnings);
  options = command_options_from(settings);
}

std::vector<NamedPath> Session::files_read() const {
  std::vector<NamedPath> paths = paths_in(settings);
  if (call.config_path) paths.insert(paths.begin(), {"the config", *call.config_path});
  if (!call.has_a_model()) return paths;
  paths.push_back({"the model", call.model_path});
  for (const Setting& input : settings.inputs) paths.push_back({"--input", path_in(input)});
  for (const LayerSettings& layer : settings.layers) {
    for (NamedPath& path : paths_in({layer.fixed})) paths.push_back(std::move(path));
  }
  return paths;
}

Goal Session::stated_goal(Goal goal) const {
  return {options.minimize.value_or(goal.measure), options.min_sqnr ? options.min_sqnr : goal.min_sqnr};
}

void Session::choose_a_device_for(Measure measure) {
  if (measure != Measure::Dsp || settings.varies("device")) return;
  if (settings.has("device")) {
    const std::shared_ptr<const cost::Device> device = request_from(settings, "device").job.device;
    if (!device->dsp.modes.empty()) return;
    throw Error(device->name +
                " has no DSP blocks; minimize area or multipliers, or give --device an FPGA, such as xc7");
  }
  settings.fixed["device"] = {kDefaultFpga, {"--device", ""}};
  workspace.warnings.add(std::string("DSP blocks are counted on ") + kDefaultFpga + "; --device names another FPGA");
}

void Session::require_the_reference() const {
  if (!request_from(settings, "no-reference").job.use_reference)
    throw settings.complaint("no-reference", "--min-sqnr needs the error figures; leave it out");
}

Result Session::with_fault(Result result, const std::string& failure) const {
  watch.check();
  result.status = Result::Status::CheckFailed;
  result.complaint = failure + "; this is a fault of minfilt, so please report the command";
  return result;
}

std::string Session::command() const {
  return "minfilt " + shell_words(call.arguments);
}

}  // namespace minfilt::workbench
