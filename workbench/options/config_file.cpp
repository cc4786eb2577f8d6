#include "workbench/options/config_file.h"

#include <algorithm>

#include "workbench/options/option.h"
#include "workbench/options/toml_file.h"

namespace minfilt::workbench {
namespace {

using detail::quote;

class ConfigReader {
 public:
  ConfigReader(InputFile& file, std::string folder)
      : toml_(file, "config", "taps = 11 and input-format = \"Q1.15\""), folder_(std::move(folder)) {}

  Settings read() {
    toml_.check_version(kConfigVersion);
    for (const auto& [name, node] : TomlFile::in_file_order(toml_.root())) {
      if (name == "version") continue;
      const Option* key = find_option(name);
      if (key == nullptr) {
        if (name == "B")
          throw Error(toml_.place_of(*node) + ": this is a file of matrices, not a config; give it to --algorithm");
        throw Error(toml_.place_of(*node) + ": unknown key " + quote(name) +
                    (node->is_table()
                         ? "; keys stand at the top of a config, and its only tables are [vary] and [layer.NAME]"
                         : option_suggestion(name)));
      }
      if (key->value == Option::Value::Axes) {
        read_vary(*node);
      } else if (key->value == Option::Value::Layers) {
        read_layers(*node);
      } else {
        const Provenance from = provenance(*node, name);
        settings_.fixed[name] = {from.blame([&, node = node] { return value_text(*node, key->name); }), from};
        if (name == "input") read_inputs(*node, from);
      }
    }
    return std::move(settings_);
  }

 private:
  Provenance provenance(const toml::node& node, const std::string& key) const {
    return {toml_.place_of(node) + ": " + key, folder_};
  }

  /// Gives "[1, 2]", or for a matrix "[[1, 2], [3, 4]]".
  std::string list_text(const toml::array& array, bool may_have_rows) {
    std::string text;
    for (const toml::node& item : array) {
      if (!text.empty()) text += ", ";
      text += may_have_rows && item.is_array() ? list_text(*item.as_array(), false) : toml_.scalar_text(item);
    }
    return "[" + text + "]";
  }

  std::string value_text(const toml::node& node, const std::string& key) {
    const Option* option = find_option(key);
    const Option::Value value = option != nullptr ? option->value : Option::Value::Text;
    if (value == Option::Value::Limits && node.is_table()) {
      std::string limits;
      for (const auto& [name, limit] : TomlFile::in_file_order(*node.as_table()))
        limits += (limits.empty() ? "" : ",") + name + "=" + toml_.scalar_text(*limit);
      return limits;
    }
    const toml::array* array = node.as_array();
    if (array == nullptr) return toml_.scalar_text(node);
    if (value == Option::Value::Signal || value == Option::Value::List || value == Option::Value::Bands)
      return list_text(*array, value == Option::Value::Signal);
    if (value != Option::Value::Blocks) throw Error("it takes one value; to try several, put it under [vary]");
    std::string text;
    for (const toml::node& item : *array) text += (text.empty() ? "" : "+") + toml_.scalar_text(item);
    return text;
  }

  /// A network may have several inputs, as an array of files.
  void read_inputs(const toml::node& node, const Provenance& from) {
    const toml::array* array = node.as_array();
    if (array == nullptr || !array->is_homogeneous(toml::node_type::string)) {
      settings_.inputs = {settings_.fixed["input"]};
      return;
    }
    for (const toml::node& item : *array) settings_.inputs.push_back({toml_.scalar_text(item), from});
  }

  /// Reads a table for each layer; or "name:key=value" as on the command line, alone or in an array.
  void read_layers(const toml::node& layers) {
    settings_.fixed["layer"] = {"", provenance(layers, "layer")};
    const toml::table* by_name = layers.as_table();
    if (by_name == nullptr) return read_assignments(layers, "layer", &Settings::set_for_a_layer);
    for (const auto& [name, node] : TomlFile::in_file_order(*by_name)) {
      LayerSettings& layer = settings_.layers.emplace_back(LayerSettings{name, toml_.place_of(*node), {}});
      if (!node->is_table()) throw Error(layer.place + ": name the layer in the table's title, as in [layer.conv1]");
      for (const auto& [key, value] : TomlFile::in_file_order(*node->as_table())) {
        const Provenance from = provenance(*value, key);
        if (value->is_table())
          throw Error(from.place + ": put a name with dots in quotes, as in [layer.\"features.0\"]");
        layer.set(key, {from.blame([&, &key = key, value = value] { return value_text(*value, key); }), from});
      }
    }
  }

  void read_assignments(const toml::node& node, const char* key, void (Settings::*assign)(const Setting&)) {
    const auto read_one = [&](const toml::node& item) {
      const Provenance from = provenance(item, key);
      (settings_.*assign)({from.blame([&] { return toml_.scalar_text(item); }), from});
    };
    if (const toml::array* array = node.as_array()) {
      std::for_each(array->begin(), array->end(), read_one);
    } else {
      read_one(node);
    }
  }

  /// Reads a table of keys, or "key=a,b" as on the command line, alone or in an array.
  void read_vary(const toml::node& vary) {
    const toml::table* table = vary.as_table();
    if (table == nullptr) return read_assignments(vary, "vary", &Settings::vary);
    for (const auto& [key, node] : TomlFile::in_file_order(*table)) read_axis(key, *node);
  }

  void read_axis(const std::string& key, const toml::node& node) {
    const Provenance from = provenance(node, "vary");
    const std::vector<std::string> values = from.blame([&] {
      const toml::array* array = node.as_array();
      if (array == nullptr) return split_values(toml_.scalar_text(node));
      std::vector<std::string> items;
      for (const toml::node& item : *array) items.push_back(value_text(item, key));
      return items;
    });
    settings_.vary(key, values, from);
  }

  TomlFile toml_;
  std::string folder_;
  Settings settings_;
};

}  // namespace

Settings read_config(InputFile& file, const std::string& folder) {
  return ConfigReader(file, folder).read();
}

}  // namespace minfilt::workbench
