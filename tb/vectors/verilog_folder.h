#pragma once

#include <string>
#include <vector>

#include "models/verilog/verilog.h"
#include "tb/job/workspace.h"
#include "tb/vectors/recorder.h"

namespace minfilt::tb {

/// The limit on samples, with their padding.
constexpr size_t kMaxVectorSamples = size_t{1} << 24;

struct FolderRequest {
  std::string folder;
  const verilog::Hardware& hardware;
  TestPlan plan;
  std::vector<NamedPath> files_read = {};    ///< None of these files may be replaced.
  std::vector<verilog::File> firmware = {};  ///< From firmware_files().
};

struct WrittenFolder {
  std::vector<std::string> paths;  ///< The files' paths within the folder.
  Recording recording;
};

/// Writes the RTL, its testbench, the vectors and the Makefile. No file is replaced until all are complete, and none
/// that minfilt did not write. Throws Error.
WrittenFolder write_verilog_folder(const FolderRequest& request, Workspace& workspace);

}  // namespace minfilt::tb
