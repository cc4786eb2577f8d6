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
  add("direct", {"1x1", "1x2", "2x2"}, {});
  add("minimal", {"2x2", "1x2"}, {{"share-adders", "true"}});
  add("toom-cook", {"2x2", "1x2", "1x3", "1x4", "3x3", "2x4", "4x4"}, {{"share-adders", "true"}, {"points", "best"}});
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

Choices formats_of(Recipe recipe, int bits, bool is_last_layer, const Settings& stated) {
  const auto with_more = [bits](int more) { return std::to_string(bits + more); };
  // The outputs hold both signs, and the next layer rounds them again.
  const int spare = is_last_layer ? 6 : 3;
  const std::string fine_weights = std::to_string(std::min(std::max(bits + 4, 16), kMaxSampleBits));
  Choices formats{{"input-format", with_more(0)},
                  {"weight-format", with_more(0)},
                  {"output-format", with_more(spare)},
                  {"rounding", "rnd"}};
  switch (recipe) {
    case Recipe::AsStated: return {};
    case Recipe::Plain:
      formats["clipping"] = "mse";
      formats["output-format"] = with_more(spare + 1) + (stated.has("rounding") ? "" : ":trn");
      break;
    case Recipe::ByChannel: formats["scaling"] = "channel"; break;
    case Recipe::NarrowOperands:
      formats["input-format"] = with_more(1);
      formats["preadd-format"] = with_more(0);
      formats["rounding"] = "rnd_conv";  // So few bits are dropped that ties are common, and would bias the sums.
      [[fallthrough]];
    case Recipe::ExactPreadders:
      formats["weight-format"] = fine_weights;
      formats["coeff-format"] = with_more(recipe == Recipe::ExactPreadders ? 1 : 0);
      formats["scaling"] = "multiplier";
  }
  return where_open(std::move(formats), stated);
}

LayerSettings as_layer_settings(const Choices& choices) {
  LayerSettings settings;
  for (const auto& [key, value] : choices) settings.fixed[key] = {value, {"--" + key, ""}};
  return settings;
}

}  // namespace minfilt::workbench
