#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tb/io/input_file.h"
#include "workbench/explore/axis.h"
#include "workbench/explore/goal.h"

namespace minfilt::workbench {

/// A file that a key's value names.
struct StudiedFile {
  std::string key;
  std::string value;
  std::string path;    ///< Absolute; empty for a pipe.
  std::string digest;  ///< Empty if it cannot be read.

  std::string role() const;
};

/// All that a study's figures depend on, and how they are to be shown.
struct StudyDefinition {
  bool is_network = false;
  /// The values by their options. A key with a space is no option's, such as "the model".
  std::map<std::string, std::string> fixed;
  std::vector<Axis> axes;
  std::vector<StudiedFile> files;

  Goal goal;
  bool reports_cost = false;
  std::vector<std::string> warnings;   ///< Those that came before its first point ran.
  std::vector<std::string> arguments;  ///< The command that runs it whole.
  std::string config;                  ///< The absolute path of that command's config, if it has one.

  std::vector<std::string> varied_keys() const;

  /// Gives null if the value names no file.
  const StudiedFile* file(const std::string& key, const std::string& value) const;
};

/// Says why the two can give other figures, as in "its seed is '1', not '2'"; empty if they cannot. Files count by
/// their content, wherever they lie.
std::string difference(const StudyDefinition& theirs, const StudyDefinition& ours);

// A digest is a CRC-64/XZ, as 16 hexadecimal digits.
std::string digest_of(std::string_view bytes);
std::string digest_of(InputFile& file);

}  // namespace minfilt::workbench
