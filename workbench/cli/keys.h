#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "workbench/workbench.h"

namespace minfilt::workbench {

enum class Command { Run, Show, Sweep, Export, Merge, Optimize, Net };

std::string to_string(Command command);

enum class KeyGroup { Design, Formats, Stimulus, Files, Results, Platform };

/// An option `--name`, which is also the key `name` of a config file.
struct Key {
  std::string name;
  std::string value_name;  ///< For the help text; empty for a flag.
  KeyGroup group;
  std::string help;
  std::vector<Command> only_for = {};  ///< Empty if every command that builds filters takes it.

  bool is_flag() const { return value_name.empty(); }
  bool can_vary() const { return group != KeyGroup::Results; }
  /// Of the design or the stimulus, and not of how fast they run.
  bool describes_the_job() const { return can_vary() && name != "threads" && name != "instruction-set"; }
  bool serves(Command command) const;

  /// In `net`: each layer can have a value of its own.
  bool describes_a_layer() const;
  const std::string& help_in(Command command) const;
};

const std::vector<Key>& all_keys();

/// Null if there is none.
const Key* find_key(std::string_view name);

/// "; did you mean 'taps'?", with `prefix` before the name, or a pointer to the help if no key is near.
std::string key_suggestion(std::string_view name, const std::string& prefix = "", bool is_varied = false);

}  // namespace minfilt::workbench
