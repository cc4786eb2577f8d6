#include "workbench/api/network_warnings.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "workbench/render/pipeline_report.h"

namespace minfilt::workbench {
namespace {

/// Names the layers of which something holds, or gives nothing.
template <class Holds>
std::string layers_where(const NetworkOutcome& network, const Holds& holds) {
  std::vector<size_t> numbers;
  for (size_t i = 0; i < network.layers.size(); ++i) {
    if (holds(network.layers[i])) numbers.push_back(i);
  }
  if (numbers.size() == 1) return "layer " + detail::quote(network.layers[numbers.front()].name);
  return numbers.empty() ? "" : fmt::format("layers {}", fmt::join(numbers, ", "));
}

void warn_of_shared_points(const NetworkOutcome& network, Warnings& warnings) {
  const std::string layers = layers_where(network, [](const LayerOutcome& layer) {
    constexpr double kPoorSqnr = 20;
    const Design& design = layer.summary.design;
    const bool rounds = design.preadd.kind != FormatSpec::Kind::Exact || design.coeff.kind != FormatSpec::Kind::Exact;
    return rounds && !design.scaling.by_multiplier && (design.algorithm == "sfc" || design.algorithm == "toom-cook") &&
           layer.measured.accuracy && layer.measured.accuracy->sqnr_db.value_or(kPoorSqnr) < kPoorSqnr;
  });
  if (!layers.empty())
    warnings.add(layers +
                 ": factors of very different sizes share one binary point; give bare widths and --scaling multiplier");
}

void warn_of_scales(const NetworkOutcome& network, Warnings& warnings) {
  for (const auto& [scales, text] :
       {std::pair(
            LayerOutcome::Scales::ReplacedUnasked,
            "the model's own scales are replaced by fitted formats; give --quantization model to keep them, or fit"),
        {LayerOutcome::Scales::Missing,
         "--quantization model finds no quantised weights with constant scales, so the formats are fitted"}}) {
    const std::string layers =
        layers_where(network, [wanted = scales](const LayerOutcome& layer) { return layer.scales == wanted; });
    if (!layers.empty()) warnings.add(layers + ": " + text);
  }
}

}  // namespace

bool warn_of_bias(const NetworkOutcome& network, const std::string& remark, Warnings& warnings) {
  const auto advice_for = [](const LayerOutcome& layer) {
    constexpr double kHarmlessSqnr = 60;
    const std::optional<Accuracy>& accuracy = layer.measured.accuracy;
    const bool matters =
        layer.bias_share > 0.5 && accuracy && accuracy->sqnr_db.value_or(kHarmlessSqnr) < kHarmlessSqnr;
    return matters ? layer.bias_advice : "";
  };
  std::set<std::string> given{""};
  for (const LayerOutcome& layer : network.layers) {
    const std::string advice = advice_for(layer);
    if (!given.insert(advice).second) continue;
    const auto shares_it = [&](const LayerOutcome& other) { return advice_for(other) == advice; };
    warnings.add(
        fmt::format("{}: the error is mostly bias, from {}{}", layers_where(network, shares_it), advice, remark));
  }
  return given.size() > 1;
}

void warn_of_excess(const Record& network, Warnings& warnings) {
  if (const std::string excess = describe_excess(network); !excess.empty())
    warnings.add("--budget: the design takes " + excess);
}

void warn_of_lost_values(const NetworkOutcome& network, Warnings& warnings) {
  warn_of_scales(network, warnings);
  warn_of_bias(network, "", warnings);
  warn_of_shared_points(network, warnings);
  for (const LayerOutcome& layer : network.layers) {
    const std::string name = detail::quote(layer.name);
    if (layer.lost_every_weight) {
      warnings.add(fmt::format(
          "layer {}: every weight is 0 in {}; give a bare width, such as --word-length 8, which fits the binary point",
          name, to_string(layer.summary.design.weight)));
    }
    std::string counts;
    const auto add = [&counts](const std::string& format, uint64_t count) {
      if (count > 0) counts += fmt::format("{}{} in the {} format", counts.empty() ? "" : ", ", count, format);
    };
    for (const Stage stage : kStages) {
      // Saturation is meant where calibration clips.
      const bool saturates = layer.summary.stages[stage].modes.value_or(Modes{}).overflow == Overflow::Sat;
      if (layer.may_clip && saturates && stage <= Stage::Product) continue;
      add(stage == Stage::Weight ? "weight or bias" : to_string(stage), layer.measured.overflows[stage]);
    }
    add("accumulator", layer.accumulator_overflows);
    if (counts.empty()) continue;
    warnings.add(fmt::format("layer {} has overflows: {}; state a format with more integer bits{}", name, counts,
                             network.calibration_images < network.images ? ", or --calibrate more images" : ""));
  }
}

}  // namespace minfilt::workbench
