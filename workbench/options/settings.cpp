#include "workbench/options/settings.h"

#include <algorithm>
#include <filesystem>

#include "models/numeric/text.h"
#include "workbench/options/option.h"

namespace minfilt::workbench {
namespace {

template <class Varied>
auto position_of(Varied& varied, const std::string& key) {
  return std::find_if(varied.begin(), varied.end(), [&key](const VariedSetting& each) { return each.axis.key == key; });
}

}  // namespace

std::string Setting::path() const {
  if (text.empty()) throw Error("the name is empty; give a file");
  if (detail::contains(text, '\0')) throw Error("the name holds a NUL character; remove it");
  return text == "-" ? text : (std::filesystem::path(from.folder) / text).string();
}

const Setting* Settings::find(const std::string& key) const {
  const auto found = fixed.find(option_named(key).name);
  return found == fixed.end() ? nullptr : &found->second;
}

bool Setting::flag() const {
  return detail::choose("value", text, {"false", "true"}) == 1;
}

Error Settings::complaint(const std::string& key, const std::string& text) const {
  return Error{fixed.at(key).from.place + ": " + text};
}

bool Settings::varies(const std::string& key) const {
  return position_of(varied, option_named(key).name) != varied.end();
}

void Settings::vary(const std::string& key, const std::vector<std::string>& values, const Provenance& from) {
  from.blame([&] {
    const Option* known = find_option(key);
    if (const std::string last = key.substr(key.rfind(':') + 1); known == nullptr && find_option(last) != nullptr)
      throw Error("a key varies in all layers at once; vary " + last + ", and fix the others with --layer");
    if (known == nullptr) throw Error("unknown key " + detail::quote(key) + option_suggestion(key, "", true));
    if (!known->can_vary()) throw Error(key + " cannot be varied; vary a key of the design or of the stimulus");
    if (varies(key)) throw Error(key + " is varied twice; join the two lists");
    if (values.empty() || std::find(values.begin(), values.end(), "") != values.end()) {
      throw Error("a value of " + key + " is missing; list values such as 8,12 or 8..16");
    }
    Axis axis{key, {}};
    if (known->value == Option::Value::Bands) {
      axis.values = values;
    } else {
      for (const std::string& value : values) add_values(axis, value);
    }
    const bool names_key = !detail::ends_with(from.place, "vary");
    varied.push_back({std::move(axis), {names_key ? from.place : from.place + " " + key, from.folder}});

    points_on(axes());
  });
}

void Settings::vary(const Setting& setting) {
  const auto& [assignment, from] = setting;
  const size_t equals = assignment.find('=');
  if (equals == std::string::npos) {
    throw Error(from.place + ": " + detail::quote(assignment) + " has no '='; write KEY=A,B,C, such as taps=3,5,7");
  }
  std::string_view key = detail::trim(std::string_view(assignment).substr(0, equals));
  detail::skip_prefix(key, "--");
  vary(std::string(key), split_values(assignment.substr(equals + 1)), from);
}

void LayerSettings::set(const std::string& key, const Setting& setting) {
  const Option* known = find_option(key);
  if (known == nullptr)
    throw Error(setting.from.place + ": unknown key " + detail::quote(key) + option_suggestion(key, "", true));
  if (!known->describes_a_layer())
    throw Error(setting.from.place + ": a layer has no " + key + " of its own; only its algorithm and formats");
  fixed[key] = setting;
}

void Settings::set_for_a_layer(const Setting& setting) {
  const auto& [assignment, from] = setting;
  // A layer's name may hold any character, and a value a colon.
  const size_t equals = assignment.rfind('=');
  const size_t colon = equals == std::string::npos ? equals : assignment.rfind(':', equals);
  if (colon == std::string::npos) {
    throw Error(from.place + ": " + detail::quote(assignment) +
                " is not NAME:KEY=VALUE, such as conv1:algorithm=direct");
  }
  const std::string name = assignment.substr(0, colon);
  const std::string key = assignment.substr(colon + 1, equals - colon - 1);
  const bool continues = !layers.empty() && layers.back().name == name && layers.back().place == from.place;
  if (!continues) layers.push_back({name, from.place, {}});
  layers.back().set(key,
                    {assignment.substr(equals + 1), {from.place + " " + detail::quote(name + ":" + key), from.folder}});
}

void Settings::override_with(const Settings& stronger) {
  if (!stronger.inputs.empty()) inputs = stronger.inputs;
  layers.insert(layers.end(), stronger.layers.begin(), stronger.layers.end());
  for (const auto& [key, setting] : stronger.fixed) {
    fixed[key] = setting;
    if (const auto old = position_of(varied, key); old != varied.end()) varied.erase(old);
  }
  for (const VariedSetting& setting : stronger.varied) {
    if (const auto old = position_of(varied, setting.axis.key); old != varied.end()) {
      *old = setting;
    } else {
      varied.push_back(setting);
    }
  }
}

std::vector<Axis> Settings::axes() const {
  std::vector<Axis> axes;
  axes.reserve(varied.size());
  for (const VariedSetting& each : varied) axes.push_back(each.axis);
  return axes;
}

std::vector<std::pair<std::string, Setting>> Settings::all_values() const {
  std::vector<std::pair<std::string, Setting>> values;
  for (const auto& [key, setting] : fixed) {
    if (!varies(key)) values.emplace_back(key, setting);
  }
  for (const auto& [axis, from] : varied) {
    for (const std::string& value : axis.values) values.emplace_back(axis.key, Setting{value, from});
  }
  return values;
}

Settings Settings::at(const std::vector<std::string>& values) const {
  Settings point{fixed, {}};
  for (size_t i = 0; i < varied.size(); ++i) point.fixed[varied[i].axis.key] = {values.at(i), varied[i].from};
  return point;
}

}  // namespace minfilt::workbench
