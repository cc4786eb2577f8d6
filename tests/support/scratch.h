#pragma once

#include <string>
#include <vector>

namespace minfilt::test {

/// What a shell command left behind.
struct Finished {
  int status = 0;
  std::string out;
  std::string err;  ///< Without lines of progress.

  /// The JSON text at a pointer such as "/cycles/total" in standard output, or "(absent)".
  std::string json(const std::string& pointer) const;
  double number(const std::string& pointer) const { return std::stod(json(pointer)); }

  /// The length of the JSON array at a pointer.
  size_t size(const std::string& pointer) const;

  /// The whole document without its `seconds`, and with no other key that is named `left_out`.
  std::string figures(const std::string& left_out = "") const;

  /// The message, if this was a proper refusal: status 2, one line on standard error, and no result.
  std::string refusal() const;
};

/// A temporary folder to run the program in, as a user would.
///
///   Scratch folder;
///   folder.write("w.txt", "1\n2\n");
///   Finished run = folder.run("minfilt run --weights w.txt --json");
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::string path(const std::string& name) const { return folder_ + "/" + name; }
  void write(const std::string& name, const std::string& content) const;
  std::string read(const std::string& name) const;

  /// Sorted, hidden ones too.
  std::vector<std::string> names() const;

  /// Runs Bash, with minfilt on the PATH, $SOURCE as the source tree, and empty standard input.
  Finished run(const std::string& command) const;

  /// Runs Python with NumPy as np. Check has_numpy() first.
  Finished python(const std::string& code) const;

 private:
  std::string folder_;
};

bool has_numpy();

/// Shell commands that cap what follows at `megabytes` and a second of processor time. Sanitizers need far more.
std::string caps(int megabytes);

std::string read_file(const std::string& path);

}  // namespace minfilt::test
