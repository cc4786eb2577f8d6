#include "tb/cli/result_files.h"

#include <algorithm>

#include "tb/io/value_writer.h"

namespace minfilt::tb {

std::string path_in(const Setting& setting) {
  return setting.from.blame([&setting] { return setting.from.resolve(setting.text); });
}

std::vector<NamedPath> files_read(const Settings& settings, const std::optional<std::string>& config_path) {
  std::vector<NamedPath> paths;
  if (config_path) paths.push_back({"the config", *config_path});
  for (const std::string key : {"input", "weights", "algorithm", "device"}) {
    if (const Setting* setting = settings.find(key)) paths.push_back({"--" + key, path_in(*setting)});
    for (const VariedSetting& varied : settings.varied) {
      if (varied.axis.key != key) continue;
      for (const std::string& value : varied.axis.values) paths.push_back({"--" + key, path_in({value, varied.from})});
    }
  }
  return paths;
}

ResultFiles::ResultFiles(const std::vector<NamedPath>& read, const Settings& settings) {
  std::vector<NamedPath> written;
  const auto wanted = [&](const std::string& key) -> std::optional<std::string> {
    const Setting* setting = settings.find(key);
    if (setting == nullptr) return std::nullopt;
    return written.emplace_back(NamedPath{"--" + key, path_in(*setting)}).path;
  };
  const std::optional<std::string> output = wanted("output");
  const std::optional<std::string> waveform = wanted("vcd");
  const std::optional<std::string> csv = wanted("csv");
  const std::optional<std::string> html = wanted("html");
  const std::optional<std::string> config = wanted("save");
  wanted("results");  // It grows in place.
  refuse_overwriting(read, written);
  if (output) check_output_extension(*output);

  const auto piped = std::count_if(written.begin(), written.end(),
                                   [](const NamedPath& each) { return is_standard_output(each.path); });
  if (piped + (settings.flag("json") ? 1 : 0) > 1) {
    throw Error(
        "only one of --json, --output -, --csv -, --html - and --save - can have standard output; give the others a "
        "file");
  }
  if (output) output_ = std::make_unique<OutputFile>(*output);
  if (waveform) waveform_ = std::make_unique<OutputFile>(*waveform, ".vcd");
  if (csv) csv_ = std::make_unique<OutputFile>(*csv);
  if (html) html_ = std::make_unique<OutputFile>(*html);
  if (config) config_ = std::make_unique<OutputFile>(*config);
  report_ = std::make_unique<OutputFile>(piped > 0 ? "/dev/stderr" : "-");
}

void ResultFiles::finish_data() {
  for (OutputFile* file : {output(), waveform(), csv(), html(), config()}) {
    if (file != nullptr) file->finish();
  }
}

void ResultFiles::commit() {
  finish_data();
  for (OutputFile* file : {report_.get(), output(), waveform(), csv(), html(), config()}) {
    if (file != nullptr) file->commit();
  }
}

}  // namespace minfilt::tb
