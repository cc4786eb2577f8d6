#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "tb/io/input_file.h"
#include "tb/io/warnings.h"

namespace minfilt::tb {

class SharedStimuli;

/// What the jobs of one command share: open files, warnings, and where progress goes.
struct Workspace {
  Warnings warnings;

  /// Called now and then with the samples read so far and, if it is known, their share of the whole.
  std::function<void(uint64_t samples, std::optional<double> share)> on_progress = [](uint64_t, std::optional<double>) {
  };

  /// Set when several jobs will run, so that pipes are kept for reading again.
  bool rereads = false;

  std::map<std::string, std::shared_ptr<InputFile>> kept_files;

  /// Set when several jobs will run, so that they read each input and compute each reference once.
  std::shared_ptr<SharedStimuli> stimuli = {};

  /// Reads the kept files to their ends.
  void copy_pipes() {
    for (const auto& [path, file] : kept_files) file->make_seekable();
  }

  /// For a job that runs beside others, once the pipes are copied.
  Workspace for_another_thread(Warnings::Printer warn) const {
    Workspace other;
    other.warnings = Warnings(std::move(warn));
    other.stimuli = stimuli;
    for (const auto& [path, file] : kept_files) other.kept_files[path] = std::make_shared<InputFile>(file->clone());
    return other;
  }

  std::shared_ptr<InputFile> open(const std::string& path) {
    if (const auto kept = kept_files.find(path); kept != kept_files.end()) return kept->second;
    auto file = std::make_shared<InputFile>(path);
    if (rereads && (path == "-" || !file->is_regular())) {
      file->make_rereadable();
      kept_files[path] = file;
    }
    return file;
  }
};

}  // namespace minfilt::tb
