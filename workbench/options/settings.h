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
  std::string folder;  ///< The config file's folder, for relative paths; empty on the command line.

  /// Calls `action`, and puts the place before the message of any Error from it.
  template <class Action>
  auto blame(const Action& action) const {
    try {
      return action();
    } catch (const Error& error) {
      throw Error(place + ": " + error.what());
    }
  }

  bool is_typed() const { return place.rfind("--", 0) == 0; }
};

/// An option's value, as text.
struct Setting {
  std::string text;
  Provenance from;

  // These throw an Error that does not name the place yet.
  bool flag() const;
  /// Gives the path as the user meant it.
  std::string path() const;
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

/// The options' values, from a command line, a caller or a config file. The functions throw Error.
struct Settings {
  std::map<std::string, Setting> fixed;
  std::vector<VariedSetting> varied = {};
  std::vector<Setting> inputs = {};        ///< A network may have several. `fixed` holds the last, too.
  std::vector<LayerSettings> layers = {};  ///< Later ones win.

  /// Gives null if the option is not set. A name that no option has is a fault of the program.
  const Setting* find(const std::string& key) const;
  bool has(const std::string& key) const { return find(key) != nullptr; }
  bool varies(const std::string& key) const;
  bool mentions(const std::string& key) const { return has(key) || varies(key); }

  /// Makes an Error that begins with the place where the option was set.
  Error complaint(const std::string& key, const std::string& text) const;

  /// Each of `values` may be a range.
  void vary(const std::string& key, const std::vector<std::string>& values, const Provenance& from);
  /// Takes "key=a,b,c".
  void vary(const Setting& setting);
  /// Takes "name:key=value".
  void set_for_a_layer(const Setting& setting);

  /// Lets `stronger` win wherever it fixes or varies a key.
  void override_with(const Settings& stronger);

  std::vector<Axis> axes() const;
  /// Gives these settings with each varied key fixed at its entry of `values`.
  Settings at(const std::vector<std::string>& values) const;
  /// Lists the fixed values that are not varied too, and then each varied one.
  std::vector<std::pair<std::string, Setting>> all_values() const;
};

}  // namespace minfilt::workbench
