#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tb/io/input_file.h"
#include "workbench/explore/sweep.h"

namespace minfilt::workbench {

/// A file that a key's value names.
struct StudiedFile {
  std::string key;
  std::string value;
  std::string path;    ///< Absolute; empty for a pipe.
  std::string digest;  ///< Empty if it cannot be read.
};

/// All that a sweep's figures depend on, and how they are to be shown.
struct Study {
  std::map<std::string, std::string> fixed;
  std::vector<Axis> axes;
  std::vector<StudiedFile> files;

  Goal goal;
  bool reports_cost = false;
  std::vector<std::string> warnings;   ///< Given before its first point ran.
  std::vector<std::string> arguments;  ///< Of the command that runs it whole.
  std::string config;                  ///< The absolute path of that command's config, if it has one.

  /// Null if the value names no file.
  const StudiedFile* file(const std::string& key, const std::string& value) const;
};

/// Why the two can give other figures, as in "its seed is '1', not '2'"; empty if they cannot. Files count by their
/// content, wherever they lie.
std::string difference(const Study& theirs, const Study& ours);

/// CRC-64/XZ, as 16 hexadecimal digits.
std::string digest_of(std::string_view bytes);
std::string digest_of(InputFile& file);

}  // namespace minfilt::workbench
