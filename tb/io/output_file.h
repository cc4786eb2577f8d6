#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tb/io/file_descriptor.h"

namespace minfilt::tb {

/// A file that appears whole or not at all: it is written under a temporary name, and renamed by commit().
/// "-", devices and pipes have nothing to protect, and are written directly. Every failure is an Error.
class OutputFile {
 public:
  /// The temporary's name ends in `temporary_suffix`, for libraries that insist on an extension.
  /// With `tidies`, the folder first loses the temporaries that killed runs have left.
  explicit OutputFile(const std::string& path, const std::string& temporary_suffix = ".tmp", bool tidies = true);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  const std::string& name() const { return name_; }
  int descriptor() const { return descriptor_.number(); }

  /// The path is empty if the file is written directly.
  const std::string& temporary_path() const { return temporary_; }

  void write(std::string_view bytes);

  /// Makes a pipe or a device get nothing before finish(), so that write() cannot fail there.
  void hold_back() { is_held_ = temporary_.empty(); }

  /// Replaces the first bytes, for a header that counts what follows it.
  void rewrite_front(std::string_view bytes);

  /// Brings everything to the disk, so that commit() has only the rename left to fail.
  void finish();

  /// Finishes it, and gives up its descriptor and with that its lock, for a caller that has very many files.
  void close();

  void commit();

 private:
  void create_temporary(const std::string& suffix, bool tidies);
  void flush();

  std::string name_;
  std::string target_;
  std::string temporary_;
  FileDescriptor descriptor_;
  std::string buffer_;
  bool is_held_ = false;
  bool finished_ = false;
};

inline bool is_standard_output(const std::string& path) {
  return path == "-" || path == "/dev/stdout" || path == "/dev/fd/1" || path == "/proc/self/fd/1";
}

/// Removes the files that are not committed yet. A signal handler may call it.
void remove_temporaries();

struct NamedPath {
  std::string role;  ///< A message names the file by this, such as "--output".
  std::string path;
};

/// Throws Error if an output is one of the inputs, or another output, under any name.
void refuse_overwriting(const std::vector<NamedPath>& inputs, const std::vector<NamedPath>& outputs);

}  // namespace minfilt::tb
