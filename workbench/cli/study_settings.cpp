#include "workbench/cli/study_settings.h"

#include <algorithm>
#include <filesystem>
#include <set>

#include "models/numeric/text.h"
#include "workbench/cli/command_line.h"
#include "workbench/cli/job_settings.h"
#include "workbench/cli/keys.h"

namespace minfilt::workbench {
namespace {

namespace fs = std::filesystem;

bool tries_symmetric(const std::vector<Axis>& axes) {
  const auto is_symmetric = [](const std::string& name) { return detail::lower_case(name) == "symmetric"; };
  return std::any_of(axes.begin(), axes.end(), [&](const Axis& axis) {
    return axis.key == "algorithm" && std::any_of(axis.values.begin(), axis.values.end(), is_symmetric);
  });
}

bool changes_figures(const std::string& key) {
  return key == "synthesize" || find_key(key)->describes_the_job();
}

/// Empty if it cannot be read, which makes rows of a sweep fail.
std::string digest_at(const std::string& path, Workspace& workspace) {
  try {
    return digest_of(*workspace.open(path));
  } catch (const Error&) {
    return "";
  }
}

/// Where a merge seeks a file of the study.
std::vector<std::string> places_of(const StudiedFile& file, const std::string& folder) {
  return {file.path, fs::path(folder) / file.value, fs::path(".") / file.value};
}

/// Empty if there is none, or if this release does not understand the command.
std::string config_as_typed(const Study& study) {
  try {
    return parse_command_line(study.arguments).config_path.value_or("");
  } catch (const Error&) {
    return "";
  }
}

std::string find_unchanged(const StudiedFile& file, const std::string& folder) {
  Workspace plain;
  for (const std::string& path : places_of(file, folder)) {
    std::error_code ignored;
    if (fs::is_regular_file(path, ignored) && digest_at(path, plain) == file.digest) return path;
  }
  throw Error("the file of --" + file.key + ", " + detail::quote(file.value) + ", is not here as the sweep read it");
}

}  // namespace

std::vector<Axis> axes_of(const Settings& settings) {
  std::vector<Axis> axes;
  axes.reserve(settings.varied.size());
  for (const VariedSetting& varied : settings.varied) axes.push_back(varied.axis);
  return axes;
}

JobAt jobs_of(const Settings& settings) {
  return [&settings, mirrors = tries_symmetric(axes_of(settings))](const std::vector<std::string>& values) {
    Job job = job_from(settings.at(values));
    job.mirrors_default_weights = mirrors;
    return job;
  };
}

Study study_of(const Settings& settings, const Workspace& workspace) {
  Study study;
  Workspace own = workspace.for_another_thread({});
  const auto add_file = [&](const std::string& key, const Setting& setting) {
    const std::optional<std::string> path = file_named(key, setting);
    if (!path) return;
    const bool is_kept = own.kept_files.count(*path) > 0;
    study.files.push_back({key, setting.text, is_kept ? "" : fs::absolute(*path).string(), digest_at(*path, own)});
  };
  for (const auto& [key, setting] : settings.fixed) {
    if (!changes_figures(key) || settings.varies(key)) continue;
    study.fixed[key] = setting.text;
    add_file(key, setting);
  }
  study.axes = axes_of(settings);
  for (const VariedSetting& varied : settings.varied) {
    for (const std::string& value : varied.axis.values) add_file(varied.axis.key, {value, varied.from});
  }
  return study;
}

Job recorded_job(const Study& study, const std::vector<std::string>& values, const std::string& folder) {
  std::map<std::string, std::string> texts = study.fixed;
  for (size_t i = 0; i < values.size(); ++i) texts[study.axes[i].key] = values[i];
  texts.erase("instruction-set");
  Settings settings;
  for (const auto& [key, text] : texts) {
    const StudiedFile* file = study.file(key, text);
    settings.fixed[key] = {file != nullptr ? find_unchanged(*file, folder) : text, {"--" + key, ""}};
  }
  Job job = job_from(settings);
  job.mirrors_default_weights = tries_symmetric(study.axes);
  return job;
}

std::vector<NamedPath> recorded_files(const Results& results, const std::string& folder,
                                      const std::vector<std::string>& suspects) {
  std::vector<NamedPath> found;
  const auto add = [&found](const std::string& role, const std::string& path) {
    if (std::error_code ignored; fs::is_regular_file(path, ignored)) found.push_back({"the study's " + role, path});
  };
  const Study& study = results.study;
  for (const auto& [path, role] : results.sources) add(role, path);
  for (const StudiedFile& file : study.files) {
    for (const std::string& path : places_of(file, folder)) add("--" + file.key, path);
  }
  for (const std::string& path : places_of({"", config_as_typed(study), "", ""}, folder)) add("config", path);

  Workspace plain;
  for (const std::string& path : suspects) {
    if (std::error_code ignored; !fs::is_regular_file(path, ignored) || fs::is_empty(path, ignored)) continue;
    const std::string digest = digest_at(path, plain);
    for (const StudiedFile& file : study.files) {
      if (!digest.empty() && file.digest == digest) add("--" + file.key, path);
    }
  }
  return found;
}

std::vector<std::string> arguments_of_the_study(const std::vector<std::string>& arguments) {
  static const std::set<std::string> dropped{"--shard",      "--results", "--slurm", "--slurm-options",
                                             "--slurm-task", "--csv",     "--html",  "--threads"};
  std::vector<std::string> kept;
  for (size_t i = 0; i < arguments.size(); ++i) {
    const std::string& argument = arguments[i];
    if (dropped.count(argument) > 0) {
      ++i;
    } else if (argument != "--json" && dropped.count(argument.substr(0, argument.find('='))) == 0) {
      kept.push_back(argument);
    }
  }
  return kept;
}

}  // namespace minfilt::workbench
