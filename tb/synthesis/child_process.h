#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tb/io/file_descriptor.h"

namespace minfilt::tb {

/// Returns the file that a shell would run for this name.
std::optional<std::string> find_program(const std::string& name);

/// A temporary file that other programs can open by path(). It has no name, so it goes however this process ends.
class SharedFile {
 public:
  /// Throws Error.
  explicit SharedFile(std::string_view content = {});

  std::string path() const;

 private:
  FileDescriptor descriptor_;
};

/// A temporary folder for a program that opens files by their names. Its functions throw Error.
class WorkingFolder {
 public:
  WorkingFolder();
  WorkingFolder(const WorkingFolder&) = delete;
  WorkingFolder& operator=(const WorkingFolder&) = delete;
  ~WorkingFolder();

  void add(const std::string& name, std::string_view content) const;
  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

struct ChildResult {
  std::string failure;  ///< The reason, such as "exit status 1", or "" on success.
  std::string output;   ///< Standard output and standard error.
};

/// Runs a program, with no shell, on `input`. It leaves no file behind, and does not outlive this process.
/// It is stopped after `most_seconds` of processor time, if those are given. Throws Error.
ChildResult run_child(const std::string& path, const std::vector<std::string>& arguments, const std::string& input,
                      std::optional<unsigned> most_seconds = {}, const std::string& folder = ".");

}  // namespace minfilt::tb
