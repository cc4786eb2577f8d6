#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "tb/io/output_file.h"
#include "workbench/options/settings.h"

namespace minfilt::workbench {

/// Notices that a file was written, replaced, created or removed. An InputFile guards only one opening of a file, and
/// a study opens its files many times. Add them before the first read, and check them before a result is kept.
class FileWatch {
 public:
  /// "-" is standard input. A pipe or a device never counts as changed.
  void add(const std::string& path);

  /// Adds the files of samples, weights, matrices and devices, varied ones too. Throws Error.
  void add(const Settings& settings);

  /// Throws Error if any file has changed. Any thread may call it.
  void check() const;

  /// Does the same for those of `files` that were added.
  void check(const std::vector<NamedPath>& files) const;

 private:
  using Stamp = std::array<int64_t, 6>;

  static Stamp stamp_of(const std::string& path);
  static void compare(const std::string& path, const Stamp& earlier);

  std::map<std::string, Stamp> stamps_;
};

}  // namespace minfilt::workbench
