#pragma once

#include <memory>
#include <optional>
#include <string>

#include "tb/cli/settings.h"
#include "tb/io/output_file.h"

namespace minfilt::tb {

/// The path that a setting names. Throws an Error that says where it was stated.
std::string path_in(const Setting& setting);

/// Whatever the settings name that may be a file to read.
std::vector<NamedPath> files_read(const Settings& settings, const std::optional<std::string>& config_path);

/// Everything that a command writes. The files are opened before the work, so that a bad path fails at once,
/// and are renamed only after all of them and the report are written.
class ResultFiles {
 public:
  /// Throws Error if a file cannot be created, or is one that the command reads.
  ResultFiles(const Settings& settings, const std::optional<std::string>& config_path)
      : ResultFiles(files_read(settings, config_path), settings) {}
  ResultFiles(const std::vector<NamedPath>& read, const Settings& settings);

  // Null where the user asked for none.
  OutputFile* output() { return output_.get(); }
  OutputFile* waveform() { return waveform_.get(); }
  OutputFile* csv() { return csv_.get(); }
  OutputFile* html() { return html_.get(); }
  OutputFile* config() { return config_.get(); }

  /// Standard output; or standard error, if data goes to standard output.
  OutputFile& report() { return *report_; }

  void discard_output() { output_.reset(); }
  void discard_config() { config_.reset(); }

  /// Call it before writing the report, so that no report speaks of data that a full disk lost.
  void finish_data();
  void commit();

 private:
  std::unique_ptr<OutputFile> output_;
  std::unique_ptr<OutputFile> waveform_;
  std::unique_ptr<OutputFile> csv_;
  std::unique_ptr<OutputFile> html_;
  std::unique_ptr<OutputFile> config_;
  std::unique_ptr<OutputFile> report_;
};

}  // namespace minfilt::tb
