#include "workbench/cli/net_settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "models/numeric/text.h"
#include "workbench/cli/job_settings.h"
#include "workbench/cli/option_values.h"
#include "workbench/cli/result_files.h"
#include "workbench/cli/study_settings.h"

namespace minfilt::workbench {
namespace {

template <class Parse>
auto parsed(const Settings& settings, const char* key, const Parse& parse) {
  const Setting* setting = settings.find(key);
  using Value = decltype(parse(setting->text));
  return setting == nullptr ? std::nullopt
                            : std::optional<Value>(setting->from.blame([&] { return parse(setting->text); }));
}

double real_number(const std::string& text) {
  const size_t slash = text.find('/');
  const std::optional<Number> top = number_in(std::string_view(text).substr(0, slash));
  const std::optional<Number> bottom = number_in(slash == std::string::npos ? "1" : text.substr(slash + 1));
  if (top && bottom && bottom->approximate() != 0)
    return static_cast<double>(top->approximate() / bottom->approximate());
  throw Error(detail::quote(text) + " is no number; give one such as -0.5 or 1/255");
}

int channel_count(const std::string& text) {
  try {
    return detail::lower_case(detail::trim(text)) == "all" ? 0 : small_number(text, 1, kMaxChannels);
  } catch (const Error& error) {
    throw Error(std::string(error.what()) + " (or give all)");
  }
}

Dimensions dimensions_in(const std::string& text) {
  std::string sizes = detail::lower_case(text);
  std::replace(sizes.begin(), sizes.end(), ',', 'x');
  Dimensions shape;
  for (const std::string_view size : detail::split(sizes, 'x'))
    shape.push_back(static_cast<int64_t>(whole_number(size, 1, kMaxTensorValues)));
  count_values(shape);
  return shape;
}

/// A key that stands for two formats gives way to either, unless only it is on the command line.
void expand(std::map<std::string, Setting>& fixed, const char* shorthand, std::initializer_list<const char*> keys) {
  const auto stated = fixed.find(shorthand);
  if (stated == fixed.end()) return;
  const Setting& setting = stated->second;
  if (setting.from.blame([&setting] { return parse_format(setting.text); }).kind != FormatSpec::Kind::Width)
    throw Error(setting.from.place +
                ": it takes a number of bits, such as 8 or 8:rnd; a full format has its own option");
  const auto is_typed = [](const Setting& each) { return detail::starts_with(each.from.place, "--"); };
  for (const char* key : keys) {
    const auto [own, is_new] = fixed.emplace(key, setting);
    if (!is_new && is_typed(setting) && !is_typed(own->second)) own->second = setting;
  }
  fixed.erase(stated);
}

std::map<std::string, Setting> expanded(std::map<std::string, Setting> fixed) {
  expand(fixed, "word-length", {"input-format", "weight-format"});
  expand(fixed, "operand-width", {"preadd-format", "coeff-format"});
  return fixed;
}

size_t layer_named(const LayerSettings& stated, const std::vector<Convolution>& convolutions) {
  std::vector<std::string> names;
  names.reserve(convolutions.size());
  for (const Convolution& convolution : convolutions) names.push_back(convolution.name);
  if (std::count(names.begin(), names.end(), stated.name) > 1)
    throw Error(fmt::format("{}: several layers are named {}; give a layer's number instead", stated.place,
                            detail::quote(stated.name)));
  const size_t named = std::find(names.begin(), names.end(), stated.name) - names.begin();
  if (named < names.size()) return named;
  std::string_view digits = stated.name;
  detail::skip_prefix(digits, "#");
  if (const auto number = detail::to_integer<size_t>(digits); number && *number < names.size()) return *number;
  const std::string nearest = detail::suggestion(stated.name, names);
  throw Error(fmt::format("{}: the model has no convolution {}{}", stated.place, detail::quote(stated.name),
                          nearest.empty() ? "; run it with no options, to list their names and numbers" : nearest));
}

Settings settings_of_a_layer(const Settings& point, const std::vector<const LayerSettings*>& own) {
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

}  // namespace

bool reaches_a_layer(const Settings& settings, const VariedSetting& varied,
                     const std::vector<std::vector<const LayerSettings*>>& by_layer) {
  const Settings point = settings.at(values_at(axes_of(settings), 0));
  for (const std::vector<const LayerSettings*>& own : by_layer) {
    for (const auto& [key, setting] : settings_of_a_layer(point, own).fixed) {
      if (setting.from.place == varied.from.place) return true;
    }
  }
  return false;
}

LayerRequest layer_request_from(const Settings& point, const std::vector<const LayerSettings*>& own) {
  const Settings merged = settings_of_a_layer(point, own);
  LayerRequest request;
  request.job = job_from(merged);
  request.accumulator = parsed(merged, "accumulator-format", parse_format).value_or(FormatSpec{});
  request.bias = parsed(merged, "bias-format", parse_format).value_or(FormatSpec{});
  request.parallel_inputs = parsed(merged, "parallel-inputs", channel_count).value_or(0);
  request.parallel_outputs = parsed(merged, "parallel-outputs", channel_count).value_or(0);
  request.states_overflow = merged.find("overflow") != nullptr;
  return request;
}

std::vector<std::vector<const LayerSettings*>> settings_by_layer(const Settings& settings,
                                                                 const std::vector<Convolution>& convolutions) {
  std::vector<std::vector<const LayerSettings*>> by_layer(convolutions.size());
  for (const LayerSettings& stated : settings.layers) by_layer[layer_named(stated, convolutions)].push_back(&stated);
  return by_layer;
}

FeedRequest feed_request_from(const Settings& settings) {
  FeedRequest request;
  for (const Setting& input : settings.inputs) request.paths.push_back(path_in(input));
  if (const Setting* labels = settings.find("labels")) request.labels = path_in(*labels);
  if (const Setting* column = settings.find("column")) request.label_column = column->text;
  request.limit = parsed(settings, "limit", [](const std::string& text) {
    return whole_number(text, 1, std::numeric_limits<int64_t>::max());
  });
  request.scale = parsed(settings, "input-scale", real_number).value_or(1);
  request.offset = parsed(settings, "input-offset", real_number).value_or(0);
  return request;
}

std::vector<GivenInput> shapes_alone(const std::vector<ModelInput>& inputs, const Settings& settings) {
  std::optional<Dimensions> stated = parsed(settings, "input-shape", dimensions_in);
  std::vector<GivenInput> given;
  for (const ModelInput& input : inputs) {
    Dimensions shape = input.shape.value_or(Dimensions{-1, -1});
    if (!input.is_parameter && stated) {
      if (input.shape && stated->size() + 1 == shape.size()) stated->insert(stated->begin(), 1);
      shape = *std::exchange(stated, std::nullopt);
    }
    if (!input.is_parameter && !shape.empty() && shape.front() < 0) shape.front() = 1;
    if (std::any_of(shape.begin(), shape.end(), [](int64_t size) { return size < 0; })) {
      throw Error(fmt::format("the model leaves the size of its input {} open{}; give --input{}",
                              detail::quote(input.name), input.shape ? ", as " + tb::to_string(*input.shape) : "",
                              input.is_parameter ? "" : ", or --input-shape such as 1x3x224x224"));
    }
    given.push_back({shape, std::nullopt});
  }
  return given;
}

}  // namespace minfilt::workbench
