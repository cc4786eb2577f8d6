#include "workbench/cli/context.h"

#include <cmath>
#include <filesystem>

#include "models/numeric/text.h"
#include "workbench/cli/commands.h"
#include "workbench/cli/config_file.h"
#include "workbench/cli/job_settings.h"
#include "workbench/cli/option_values.h"
#include "workbench/render/phrases.h"

namespace minfilt::workbench {
namespace {

constexpr const char* kDefaultFpga = "xc7";

void check_varied_keys(const Settings& settings, Command command) {
  for (const VariedSetting& varied : settings.varied) {
    const Key& key = *find_key(varied.axis.key);
    if (command == Command::Net ? key.describes_a_layer() || key.name == "device" || key.group == KeyGroup::Platform
                                : key.serves(command))
      continue;
    throw Error(varied.from.place + (command == Command::Net
                                         ? ": 'net' cannot vary it; vary the algorithm, the formats, the parallel "
                                           "channels, the device or the platform"
                                         : ": it is an option of 'minfilt net', not of 'sweep'"));
  }
}

/// Where some option of the platform is stated, or nothing.
std::optional<std::string> platform_option(const Settings& settings) {
  for (const auto& [key, setting] : settings.fixed) {
    if (find_key(key)->group == KeyGroup::Platform) return setting.from.place;
  }
  for (const VariedSetting& varied : settings.varied) {
    if (find_key(varied.axis.key)->group == KeyGroup::Platform) return varied.from.place;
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

/// The config's settings that the command uses, overridden by the command line's.
Settings merged_settings(const Invocation& invocation, Warnings& warnings) {
  Settings settings;
  if (invocation.config_path) {
    InputFile file(*invocation.config_path);
    const std::string extension = extension_of(file.name());
    if (extension == ".onnx")
      throw Error(file.name() +
                  ": this argument is taken for a TOML config; a model comes first, as in: net MODEL.onnx CONFIG.toml");
    if (extension == ".wav" || extension == ".npy" || extension == ".csv" || extension == ".png" ||
        extension == ".coe" || extension == ".pb" || extension == ".gz") {
      throw Error(file.name() + ": this argument is taken for a TOML config; give data with --input or --weights");
    }
    settings = read_config(file, file.is_regular() ? std::filesystem::path(*invocation.config_path).parent_path() : "");
  }
  const std::string command = to_string(invocation.command);
  for (const Key& key : all_keys()) {
    const Setting* setting = settings.find(key.name);
    if (setting == nullptr || key.serves(invocation.command)) continue;
    if (invocation.command != Command::Show) warnings.add(setting->from.place + ": '" + command + "' does not use it");
    settings.fixed.erase(key.name);
  }
  const bool varies = invocation.command == Command::Sweep || invocation.command == Command::Net;
  if (varies && !settings.varies("engine")) settings.fixed.emplace("engine", Setting{"fast", {}});
  settings.override_with(invocation.settings);
  if (varies) check_varied_keys(settings, invocation.command);
  if (!varies && !settings.varied.empty()) {
    warnings.add(settings.varied.front().from.place + ": '" + command +
                 (invocation.command == Command::Optimize ? "' chooses for itself what to vary, and does not use it"
                                                          : "' takes one design, and varies nothing; use 'sweep'"));
    settings.varied.clear();
  }
  choose_engine_for_a_platform(settings, warnings);
  return settings;
}

double decibels(const std::string& text) {
  constexpr int kFarthest = 1000;
  const std::string lowered = detail::lower_case(detail::trim(text));
  const std::optional<Number> number =
      number_in(std::string_view(lowered).substr(0, lowered.size() - (detail::ends_with(lowered, "db") ? 2 : 0)));
  if (number && std::abs(number->approximate()) <= kFarthest) return static_cast<double>(number->approximate());
  throw Error(detail::quote(text) + " is no number of decibels from -1000 to 1000; give one such as 60");
}

}  // namespace

Context::Context(const Invocation& called, Console& terminal) : invocation(called), console(terminal) {
  workspace.warnings = Warnings([&terminal](const std::string& text) { terminal.message("warning", text); });
  workspace.on_progress = [&terminal](uint64_t samples, std::optional<double> share) {
    terminal.progress(samples, share);
  };
  settings = merged_settings(invocation, workspace.warnings);
}

int Context::report_fault(const std::string& failure) {
  watch.check();
  console.message("check failed", failure + "; this is a fault of minfilt, so please report the command");
  return kExitCheckFailed;
}

void Context::warn_of_overflows(const Measurements& measured) {
  for (const Stage stage : kComputedStages) {
    if (measured.overflows[stage] == 0) continue;
    workspace.warnings.add("the " + to_string(stage) + " format overflowed, " +
                           std::to_string(measured.overflows[stage]) + " in all; give --" + to_string(stage) +
                           "-format more integer bits, or a bare width");
  }
}

void Context::warn_of_fixed_and_varied_keys() {
  for (const VariedSetting& varied : settings.varied) {
    if (const Setting* fixed = invocation.settings.find(varied.axis.key))
      workspace.warnings.add(fixed->from.place + ": it is varied too, so this value is not used");
  }
}

Goal Context::stated_goal(Goal goal) const {
  if (const Setting* cost = settings.find("minimize"))
    goal.measure =
        static_cast<Measure>(cost->from.blame([cost] { return detail::choose("cost", cost->text, measure_names()); }));
  if (const Setting* budget = settings.find("min-sqnr"))
    goal.min_sqnr = budget->from.blame([budget] { return decibels(budget->text); });
  return goal;
}

void Context::choose_a_device_for(Measure measure) {
  if (measure != Measure::Dsp || settings.varies("device")) return;
  if (const Setting* named = settings.find("device")) {
    const std::shared_ptr<const cost::Device> device = job_from({{{"device", *named}}, {}}).device;
    if (!device->dsp.modes.empty()) return;
    throw Error(device->name +
                " has no DSP blocks; minimize area or multipliers, or give --device an FPGA, such as xc7");
  }
  settings.fixed["device"] = {kDefaultFpga, {"--device", ""}};
  workspace.warnings.add(std::string("DSP blocks are counted on ") + kDefaultFpga + "; --device names another FPGA");
}

void Context::require_the_reference() const {
  if (settings.flag("no-reference"))
    throw Error(settings.find("no-reference")->from.place + ": --min-sqnr needs the error figures; leave it out");
}

std::string Context::command() const {
  return "minfilt " + shell_words(invocation.arguments);
}

}  // namespace minfilt::workbench
