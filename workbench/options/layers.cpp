#include "workbench/options/layers.h"

#include <fmt/format.h>
#include <fnmatch.h>
#include <algorithm>
#include <utility>

#include "models/numeric/text.h"
#include "workbench/options/option.h"
#include "workbench/options/sources.h"

namespace minfilt::workbench {
namespace {

/// A shorthand gives way to an option that it stands for, unless only the shorthand is on the command line.
std::map<std::string, Setting> expanded(const std::map<std::string, Setting>& fixed) {
  std::map<std::string, Setting> plain = fixed;
  for (const auto& [shorthand, setting] : fixed) {
    for (const std::string& key : option_named(shorthand).stands_for) {
      if (plain.erase(shorthand) > 0) request_from(shorthand, setting);
      const auto [own, is_new] = plain.emplace(key, setting);
      if (!is_new && setting.from.is_typed() && !own->second.from.is_typed()) own->second = setting;
    }
  }
  return plain;
}

}  // namespace

size_t layer_named(const std::string& name, const std::string& place, const std::vector<std::string>& names) {
  if (std::count(names.begin(), names.end(), name) > 1)
    throw Error(
        fmt::format("{}: several layers are named {}; give a layer's number instead", place, detail::quote(name)));
  const size_t named = std::find(names.begin(), names.end(), name) - names.begin();
  if (named < names.size()) return named;
  std::string_view digits = name;
  detail::skip_prefix(digits, "#");
  if (const auto number = detail::to_integer<size_t>(digits); number && *number < names.size()) return *number;
  const std::string nearest = detail::suggestion(name, names);
  throw Error(fmt::format("{}: the model has no convolution {}{}", place, detail::quote(name),
                          nearest.empty() ? "; 'minfilt net' lists their names and numbers" : nearest));
}

Settings settings_of_a_layer(const Settings& point, const OwnSettings& own) {
  Settings merged{expanded(point.fixed), {}};
  merged.fixed.erase("input");
  for (const LayerSettings* layer : own) {
    // Blocks and points that were meant for the others' algorithm would only make this one fall back.
    if (layer->fixed.count("algorithm") > 0) merged.fixed.erase("points");
    if (layer->fixed.count("algorithm") + layer->fixed.count("block") > 0) merged.fixed.erase("split");
    if (layer->fixed.count("split") > 0) merged.fixed.erase("block");
    for (const auto& [key, setting] : expanded(layer->fixed)) merged.fixed[key] = setting;
  }
  return merged;
}

LayerRequest layer_request_from(const Settings& point, const OwnSettings& own) {
  const Settings settings = settings_of_a_layer(point, own);
  Request request = request_from(settings);
  std::string text;
  for (const auto& [key, setting] : settings.fixed)
    text += fmt::format("{}={}:{};", key, setting.text.size(), file_named(key, setting).value_or(setting.text));
  return {request.layer, std::move(request.job), std::move(text)};
}

std::vector<OwnSettings> settings_by_layer(const Settings& settings, const std::vector<std::string>& names) {
  std::vector<OwnSettings> by_layer(names.size());
  for (const LayerSettings& stated : settings.layers) {
    const bool is_a_name = std::count(names.begin(), names.end(), stated.name) > 0;
    bool matches = false;
    for (size_t i = 0; !is_a_name && i < names.size(); ++i) {
      if (::fnmatch(stated.name.c_str(), names[i].c_str(), 0) != 0) continue;
      by_layer[i].push_back(&stated);
      matches = true;
    }
    if (!matches) by_layer[layer_named(stated.name, stated.place, names)].push_back(&stated);
  }
  return by_layer;
}

std::vector<GivenInput> shapes_alone(const std::vector<ModelInput>& inputs, std::vector<Dimensions> stated) {
  const size_t open =
      std::count_if(inputs.begin(), inputs.end(), [](const ModelInput& input) { return !input.is_parameter; });
  if (stated.size() > open && open > 1)
    throw Error(
        fmt::format("--input-shape has {} shapes, and the model {} inputs; give one for each", stated.size(), open));
  // As with any other option, the last wins where one is all that is needed.
  auto next = stated.end() - static_cast<ptrdiff_t>(std::min(stated.size(), open));
  std::vector<GivenInput> given;
  for (const ModelInput& input : inputs) {
    Dimensions shape = input.shape.value_or(Dimensions{-1, -1});
    if (!input.is_parameter && next != stated.end()) {
      if (input.shape && next->size() + 1 == shape.size()) next->insert(next->begin(), 1);
      shape = *next++;
    }
    if (!input.is_parameter && !shape.empty() && shape.front() < 0) shape.front() = 1;
    if (std::any_of(shape.begin(), shape.end(), [](int64_t size) { return size < 0; })) {
      throw Error(fmt::format("the model leaves the size of its input {} open{}; give --input{}",
                              detail::quote(input.name), input.shape ? ", as " + tb::to_string(*input.shape) : "",
                              input.is_parameter ? ""
                              : open > 1         ? ", or --input-shape once for each input, in their order"
                                                 : ", or --input-shape such as 1x3x224x224"));
    }
    given.push_back({shape, std::nullopt});
  }
  return given;
}

}  // namespace minfilt::workbench
