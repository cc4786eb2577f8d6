#include "workbench/cli/result_files.h"

#include <algorithm>
#include <iterator>

#include "tb/io/value_reader.h"

namespace minfilt::workbench {
namespace {

/// open_writer() would take any other extension for text.
void check_output_extension(const std::string& path) {
  const std::string extension = extension_of(path);
  if (extension.empty()) return;
  try {
    detail::choose("extension", extension, {".txt", ".csv", ".npy", ".wav", ".png", ".mem", ".hex"});
  } catch (const Error& error) {
    throw Error(path + ": " + error.what());
  }
}

}  // namespace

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
  for (const std::string key : {"output", "vcd", "csv", "html", "save", "results"}) {
    if (const Setting* setting = settings.find(key))
      written.push_back({"--" + key, files_[key].path = path_in(*setting)});
  }
  refuse_overwriting(read, written);
  if (settings.find("output") != nullptr) check_output_extension(files_.at("output").path);

  const auto piped = std::count_if(written.begin(), written.end(),
                                   [](const NamedPath& each) { return is_standard_output(each.path); });
  if (piped + (settings.flag("json") ? 1 : 0) > 1) {
    throw Error(
        "only one of --json, --output -, --csv -, --html - and --save - can have standard output; give the others a "
        "file");
  }
  if (piped == 0) {
    // The shell may have sent the report to one of these files. Only with standard error may it share one.
    std::vector<NamedPath> others = read;
    std::copy_if(written.begin(), written.end(), std::back_inserter(others),
                 [](const NamedPath& each) { return each.path != "/dev/stderr"; });
    refuse_overwriting(others, {{"the report", "-"}});
  }
  report_ = std::make_unique<OutputFile>(piped > 0 ? "/dev/stderr" : "-");

  // This tries each path. A pipe stays open, or its reader would see an end. A sweep's results grow in place.
  for (auto& [key, file] : files_) {
    if (key != "results" && !open(key)->temporary_path().empty()) file.opened.reset();
  }
}

OutputFile* ResultFiles::open(const std::string& key) {
  const auto found = files_.find(key);
  if (found == files_.end()) return nullptr;
  auto& [path, opened] = found->second;
  if (!opened) opened = std::make_unique<OutputFile>(path, key == "vcd" ? ".vcd" : ".tmp");
  if (key != "output") opened->hold_back();  // The outputs may be endless.
  return opened.get();
}

OutputFile& ResultFiles::commit_and_report() {
  std::vector<OutputFile*> files;
  std::vector<OutputFile*> streams;
  for (const auto& [key, file] : files_) {
    if (file.opened) (file.opened->temporary_path().empty() ? streams : files).push_back(file.opened.get());
  }
  for (OutputFile* file : files) file->finish();
  for (OutputFile* file : files) file->commit();
  for (OutputFile* stream : streams) stream->commit();
  return *report_;
}

}  // namespace minfilt::workbench
