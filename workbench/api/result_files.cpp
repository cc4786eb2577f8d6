#include "workbench/api/result_files.h"

#include <algorithm>
#include <iterator>

#include "tb/io/file_kind.h"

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
  return setting.from.blame([&setting] { return setting.path(); });
}

std::vector<NamedPath> paths_in(const Settings& settings) {
  std::vector<NamedPath> paths;
  const auto add = [&paths](const std::string& key, const Setting& setting) {
    if (option_named(key).may_name_an_input()) paths.push_back({"--" + key, path_in(setting)});
  };
  for (const auto& [key, setting] : settings.fixed) add(key, setting);
  for (const auto& [axis, from] : settings.varied) {
    for (const std::string& value : axis.values) add(axis.key, {value, from});
  }
  return paths;
}

ResultFiles::ResultFiles(const Session& session, const std::vector<NamedPath>& read) : session_(session) {
  const CommandOptions& options = session.options;
  std::vector<NamedPath> written;
  for (const auto& [key, path] : {std::pair<std::string, std::optional<std::string>>("output", options.output),
                                  {"vcd", options.vcd},
                                  {"csv", options.csv},
                                  {"html", options.html},
                                  {"save", options.save},
                                  {"results", options.results}}) {
    if (path) written.push_back({"--" + key, files_[key].path = *path});
  }
  refuse_overwriting(read, written);
  if (options.output) check_output_extension(*options.output);

  const auto piped = std::count_if(written.begin(), written.end(),
                                   [](const NamedPath& each) { return is_standard_output(each.path); });
  if (piped + (options.json ? 1 : 0) > 1) {
    throw Error(
        "only one of --json, --output -, --csv -, --html - and --save - can have standard output; give the others a "
        "file");
  }
  if (piped == 0 && session.host.prepare_report) {
    // The shell may have sent the report to one of these files. Only with standard error may it share one.
    std::vector<NamedPath> others = read;
    std::copy_if(written.begin(), written.end(), std::back_inserter(others),
                 [](const NamedPath& each) { return each.path != "/dev/stderr"; });
    refuse_overwriting(others, {{"the report", "-"}});
  }
  if (session.host.prepare_report) session.host.prepare_report(piped > 0);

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

void ResultFiles::write_page(const Page& page, const std::string& origin) {
  std::vector<std::string> commands{session_.command()};
  if (!origin.empty()) commands.insert(commands.begin(), origin);
  workbench::write_page(page, session_.workspace.warnings.given(), commands, *open("html"));
}

void ResultFiles::commit() {
  session_.watch.check();
  session_.workspace.throw_if_cancelled();
  session_.host.on_finished();

  std::vector<OutputFile*> files;
  std::vector<OutputFile*> streams;
  for (const auto& [key, file] : files_) {
    if (file.opened) (file.opened->temporary_path().empty() ? streams : files).push_back(file.opened.get());
  }
  for (OutputFile* file : files) file->finish();
  for (OutputFile* file : files) file->commit();
  for (OutputFile* stream : streams) stream->commit();
}

}  // namespace minfilt::workbench
