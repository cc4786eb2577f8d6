#include "workbench/mapper/recipes.h"

#include <algorithm>

#include "models/netlist/design.h"

namespace minfilt::workbench {
namespace {

std::vector<Choices> all_algorithms() {
  std::vector<Choices> all;
  const auto add = [&all](const char* algorithm, std::initializer_list<const char*> tiles, Choices more) {
    more["algorithm"] = algorithm;
    for (const char* tile : tiles) all.emplace_back(more)["outputs"] = tile;
  };
  add("direct", {"1x1", "1x2", "2x1", "1x3", "1x4", "2x2"}, {});
  add("minimal", {"2x2", "1x2"}, {{"share-adders", "true"}});
  add("toom-cook", {"2x2", "1x2", "1x3", "1x4", "2x3", "3x3", "2x4", "4x4"},
      {{"share-adders", "true"}, {"points", "best"}});
  add("sfc", {"4x4", "6x6"}, {{"share-adders", "true"}, {"nesting", "joint"}});
  add("ffa", {"2x2", "3x3"}, {{"share-adders", "true"}});
  return all;
}

/// Blocks and points belong to an algorithm, so they hold it too.
bool states_the_algorithm(const Settings& stated) {
  return stated.has("algorithm") || stated.has("split") || stated.has("points");
}

std::vector<Choices> named(const std::string& algorithm) {
  std::vector<Choices> all = all_algorithms();
  all.erase(std::remove_if(all.begin(), all.end(), [&](Choices& each) { return each["algorithm"] != algorithm; }),
            all.end());
  return all;
}

}  // namespace

Choices where_open(Choices choices, const Settings& stated) {
  for (const auto& [key, setting] : stated.fixed) choices.erase(key);
  return choices;
}

std::vector<Choices> algorithms_to_try(const Settings& stated) {
  const bool is_stated = states_the_algorithm(stated);
  std::vector<Choices> all = is_stated
                                 ? named(stated.has("algorithm") ? stated.find("algorithm")->text : Design().algorithm)
                                 : all_algorithms();
  if (all.empty()) all.emplace_back();
  for (Choices& each : all) {
    if (is_stated) each.erase("algorithm");
    each = where_open(std::move(each), stated);
  }
  return all;
}

std::vector<Choices> direct_rivals(const Settings& stated) {
  std::vector<Choices> all = named("direct");
  if (states_the_algorithm(stated) && !(stated.has("algorithm") && stated.find("algorithm")->text == "direct"))
    return all;
  for (Choices& each : all) each = where_open(std::move(each), stated);
  return all;
}

std::vector<Recipe> Recipe::neighbours() const {
  if (style == Style::AsStated) return {};
  std::vector<Recipe> all{{style, data_bits, weight_bits, !scales_channels}};
  for (const auto& [data, weights] : {std::pair(1, 0), {-1, 0}, {0, 1}, {0, -1}, {1, -1}, {-1, 1}}) {
    const Recipe other{style, data_bits + data, weight_bits + weights, scales_channels};
    if (std::min(other.data_bits, other.weight_bits) >= kFewestBits &&
        std::max(other.data_bits, other.weight_bits) <= kMostBits)
      all.push_back(other);
  }
  return all;
}

Choices formats_of(const Recipe& recipe, bool is_last_layer, const Settings& stated) {
  using Style = Recipe::Style;
  if (recipe.style == Style::AsStated) return {};
  // The outputs hold both signs, and the next layer rounds them again. Their bits cost little.
  const std::string outputs = std::to_string(std::min(recipe.data_bits + (is_last_layer ? 7 : 5), kMaxSampleBits));
  Choices formats{{"input-format", std::to_string(recipe.data_bits)},
                  {"weight-format", std::to_string(recipe.weight_bits)},
                  {"output-format", outputs},
                  {"rounding", "rnd"}};
  if (recipe.style == Style::Direct) {
    formats.insert(recipe.scales_channels ? std::pair("scaling", "channel") : std::pair("clipping", "mse"));
    return where_open(std::move(formats), stated);
  }
  constexpr int kLeastBitsOfUnbuiltWeights = 16;
  formats["weight-format"] = std::to_string(std::max(recipe.weight_bits + 4, kLeastBitsOfUnbuiltWeights));
  formats["coeff-format"] = std::to_string(recipe.weight_bits);
  formats["scaling"] = recipe.scales_channels ? "multiplier+channel" : "multiplier";
  if (recipe.style == Style::NarrowOperands) {
    formats["input-format"] = std::to_string(recipe.data_bits + 1);
    formats["preadd-format"] = std::to_string(recipe.data_bits);
    formats["rounding"] = "rnd_conv";  // So few bits are dropped that ties are common, and would bias the sums.
  }
  return where_open(std::move(formats), stated);
}

LayerSettings as_layer_settings(const Choices& choices) {
  LayerSettings settings;
  for (const auto& [key, value] : choices) settings.fixed[key] = {value, {"--" + key, ""}};
  return settings;
}

}  // namespace minfilt::workbench
