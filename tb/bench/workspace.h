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

/// What the jobs of one command share: open files, warnings, and where progress goes.
struct Workspace {
  Warnings warnings;

  /// Called now and then with the samples read so far and, if it is known, their share of the whole.
  std::function<void(uint64_t samples, std::optional<double> share)> on_progress = [](uint64_t, std::optional<double>) {
  };

  /// Set when several jobs will run, so that pipes are kept for reading again.
  bool rereads = false;

  std::map<std::string, std::shared_ptr<InputFile>> kept_files;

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
