#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "tb/io/output_file.h"
#include "workbench/cli/settings.h"

namespace minfilt::workbench {

/// The path that a setting names. Throws an Error that says where it was stated.
std::string path_in(const Setting& setting);

/// Whatever the settings name that may be a file to read.
std::vector<NamedPath> files_read(const Settings& settings, const std::optional<std::string>& config_path);

/// Everything that a command writes. A bad path fails before the work, and no file is replaced until all are complete.
class ResultFiles {
 public:
  /// Throws Error if a file cannot be created, or is one that the command reads.
  ResultFiles(const Settings& settings, const std::optional<std::string>& config_path)
      : ResultFiles(files_read(settings, config_path), settings) {}
  ResultFiles(const std::vector<NamedPath>& read, const Settings& settings);

  // Null where the user asked for none. The first call creates the temporary, so a kill before it leaves nothing.
  OutputFile* output() { return open("output"); }
  OutputFile* waveform() { return open("vcd"); }
  OutputFile* csv() { return open("csv"); }
  OutputFile* html() { return open("html"); }
  OutputFile* config() { return open("save"); }
  OutputFile* merged_results() { return open("results"); }

  void discard_output() { files_.erase("output"); }
  void discard_config() { files_.erase("save"); }

  /// Puts the files in place, and then gives standard output; or standard error, if data goes to standard output. So
  /// no report speaks of data that a full disk lost, and no data is lost because a report's reader has stopped.
  OutputFile& commit_and_report();

 private:
  struct File {
    std::string path;
    std::unique_ptr<OutputFile> opened;
  };

  OutputFile* open(const std::string& key);

  std::map<std::string, File> files_;  ///< By the key that names each.
  std::unique_ptr<OutputFile> report_;
};

}  // namespace minfilt::workbench
