#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tb/io/output_file.h"
#include "workbench/api/session.h"
#include "workbench/render/page.h"

namespace minfilt::workbench {

/// Gives the path that a setting names. Throws an Error that says where it was stated.
std::string path_in(const Setting& setting);

/// Lists whatever the settings name that may be a file to read.
std::vector<NamedPath> paths_in(const Settings& settings);

/// Everything that a command writes. A bad path fails before the work, and no file is replaced until all are complete.
class ResultFiles {
 public:
  /// Throws Error if a file cannot be created, or is one that the command reads.
  explicit ResultFiles(const Session& session) : ResultFiles(session, session.files_read()) {}
  ResultFiles(const Session& session, const std::vector<NamedPath>& read);

  // These give null where the user asked for none. The first call creates the temporary, so a kill before it leaves
  // nothing.
  OutputFile* output() { return open("output"); }
  OutputFile* waveform() { return open("vcd"); }
  OutputFile* csv() { return open("csv"); }
  OutputFile* config() { return open("save"); }
  OutputFile* merged_results() { return open("results"); }

  /// Call it only if there is an --html. `origin` is the command that made the figures, if it is another.
  void write_page(const Page& page, const std::string& origin = "");

  void discard_output() { files_.erase("output"); }
  void discard_config() { files_.erase("save"); }

  /// Puts the files in place, unless one that was read has changed. The report comes after this, so it never speaks of
  /// data that a full disk lost, and no data is lost because its reader has stopped.
  void commit();

 private:
  struct File {
    std::string path;
    std::unique_ptr<OutputFile> opened;
  };

  OutputFile* open(const std::string& key);

  const Session& session_;
  std::map<std::string, File> files_;  ///< By the option that names each.
};

}  // namespace minfilt::workbench
