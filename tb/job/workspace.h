#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "tb/io/input_file.h"
#include "tb/io/warnings.h"

namespace minfilt::tb {

class SharedStimuli;

/// The caller has asked for the work to stop. It is no Error, so that no study takes it for a point's failure.
class Cancelled : public std::exception {
 public:
  const char* what() const noexcept override { return "cancelled"; }
};

/// What the jobs of one command share: open files, warnings, and where progress goes.
struct Workspace {
  Warnings warnings;

  /// A run calls this now and then with the samples read so far and, if it is known, their share of the whole.
  std::function<void(uint64_t samples, std::optional<double> share)> on_progress = [](uint64_t, std::optional<double>) {
  };
  const std::atomic<bool>* cancel = nullptr;  ///< Any thread may set it, to stop the work.

  /// Set when several jobs will run, so that pipes are kept for reading again.
  bool rereads = false;

  std::map<std::string, std::shared_ptr<InputFile>> kept_files;  ///< Pipes, and arrays in memory, by name.

  /// Set when several jobs will run, so that they read each input and compute each reference once.
  std::shared_ptr<SharedStimuli> stimuli = {};

  void throw_if_cancelled() const {
    if (cancel != nullptr && *cancel) throw Cancelled();
  }

  /// Reads the kept files to their ends.
  void copy_pipes() {
    for (const auto& [path, file] : kept_files) file->make_seekable();
  }

  /// Makes a workspace for a job that runs beside others. The pipes must be copied.
  Workspace for_another_thread(Warnings::Printer warn) const {
    Workspace other;
    other.warnings = Warnings(std::move(warn));
    other.cancel = cancel;
    other.on_progress = [flag = cancel](uint64_t, std::optional<double>) {
      if (flag != nullptr && *flag) throw Cancelled();
    };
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
