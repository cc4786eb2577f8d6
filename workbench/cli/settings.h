#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "models/numeric/error.h"
#include "workbench/explore/axis.h"

namespace minfilt::workbench {

/// Where a value was stated.
struct Provenance {
  std::string place;   ///< "--taps", or "study.toml: line 3: taps".
  std::string folder;  ///< Of the config file, for relative paths; empty on the command line.

  /// Calls `action`, and puts the place before the message of any Error from it.
  template <class Action>
  auto blame(const Action& action) const {
    try {
      return action();
    } catch (const Error& error) {
      throw Error(place + ": " + error.what());
    }
  }

  /// A path as the user meant it.
  std::string resolve(const std::string& path) const;
};

struct Setting {
  std::string text;
  Provenance from;
};

struct VariedSetting {
  Axis axis;
  Provenance from;
};

/// What one layer of a network has for itself.
struct LayerSettings {
  std::string name;
  std::string place;
  std::map<std::string, Setting> fixed;

  /// Throws Error if the key is none that a layer can have.
  void set(const std::string& key, const Setting& setting);
};

/// The values of keys as text, from a command line or a config file.
struct Settings {
  std::map<std::string, Setting> fixed;
  std::vector<VariedSetting> varied;

  // For `net`. `fixed` holds the last of each, too.
  std::vector<Setting> inputs = {};
  std::vector<LayerSettings> layers = {};  ///< Later ones win.

  /// Null if the key is not set.
  const Setting* find(const std::string& key) const;
  bool flag(const std::string& key) const;
  bool varies(const std::string& key) const;

  /// Each of `values` may be a range. Throws Error.
  void vary(const std::string& key, const std::vector<std::string>& values, const Provenance& from);

  /// From "key=a,b,c".
  void vary(const std::string& assignment, const Provenance& from);

  /// From "name:key=value". Throws Error.
  void set_for_a_layer(const std::string& assignment, const Provenance& from);

  /// Lets `stronger` win wherever it fixes or varies a key.
  void override_with(const Settings& stronger);

  /// These settings, with each varied key fixed at its entry of `values`.
  Settings at(const std::vector<std::string>& values) const;
};

bool parse_flag(const std::string& text);

}  // namespace minfilt::workbench
