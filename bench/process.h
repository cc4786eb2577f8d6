#pragma once

#include <string>

namespace minfilt::bench {

/// A name for a temporary file or folder, which goes with it.
class TemporaryFile {
 public:
  explicit TemporaryFile(const std::string& extension = ".txt");
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile();

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

/// Of a whole process, from its start to its end.
struct Usage {
  double seconds = 0;
  double megabytes = 0;
  std::string output;
};

/// The arguments are words for the shell. Throws if the program fails.
Usage run_program(const std::string& program, const std::string& arguments);

/// `minfilt run --json` and the arguments.
Usage run_minfilt(const std::string& arguments);

}  // namespace minfilt::bench
