#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tb/io/input_file.h"
#include "workbench/workbench.h"

namespace minfilt::workbench::graph {

/// The place of a tensor's bytes outside its model.
struct ExternalBytes {
  std::string path;  ///< The path has no symbolic link in it.
  uint64_t offset = 0;
};

/// The folder of a model, which its external data may not leave.
class DataFolder {
 public:
  explicit DataFolder(const InputFile& model);

  /// Checks a tensor's `external_data` entries against the `bytes` that it needs. Returns nothing if the file is
  /// missing, and throws Error for any other fault.
  std::optional<ExternalBytes> locate(const std::map<std::string, std::string>& entries, uint64_t bytes);

  /// Lists all files that were named, including missing ones.
  std::vector<std::string> files() const { return {files_.begin(), files_.end()}; }

 private:
  std::string folder_;  ///< It is empty if the model came through a pipe.
  std::set<std::string> files_;
};

}  // namespace minfilt::workbench::graph
