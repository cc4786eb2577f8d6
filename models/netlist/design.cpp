#include "models/netlist/design.h"

#include <numeric>

#include "models/algorithm/families.h"
#include "models/numeric/error.h"

namespace minfilt {
namespace {

const std::vector<std::string>& pipeline_names() {
  static const std::vector<std::string> names{"none", "stage", "full"};
  return names;
}

FormatSpec Design::*spec_member(Stage stage) {
  switch (stage) {
    case Stage::Preadd: return &Design::preadd;
    case Stage::Coeff: return &Design::coeff;
    case Stage::Product: return &Design::product;
    case Stage::Sum: return &Design::sum;
    case Stage::Output: return &Design::output;
    case Stage::Input:
    case Stage::Weight: break;
  }
  throw std::invalid_argument("the input and weight stages have a Format, not a FormatSpec");
}

void check_between(const std::string& what, int value, int lowest, int highest) {
  if (value >= lowest && value <= highest) return;
  throw Error(what + " must be " + std::to_string(lowest) + " to " + std::to_string(highest) + ", not " +
              std::to_string(value));
}

void check_stage_format(Stage stage, const Format& format, Modes modes, int max_width) {
  try {
    detail::check_format(format, modes, max_width);
  } catch (const Error& error) {
    throw Error("the " + to_string(stage) + " format " + to_string(format) + ": " + error.what());
  }
}

void complete_minimal(Design& design) {
  if (design.outputs != 2) {
    throw Error("the minimal algorithm gives 2 outputs a cycle, not " + std::to_string(design.outputs) +
                "; the direct algorithm gives any number");
  }
  if (design.split.empty()) design.split = detail::minimal_split(design.taps);
  const int64_t covered = std::accumulate(design.split.begin(), design.split.end(), int64_t{0});
  if (covered != design.taps) {
    throw Error("the split " + detail::quote(split_to_string(design.split)) + " covers " + std::to_string(covered) +
                " taps, but the filter has " + std::to_string(design.taps) + "; make the blocks add up to that");
  }
}

void complete_direct(const Design& design) {
  if (!design.split.empty()) throw Error("the direct algorithm has no blocks; leave the split out");
  check_between("the number of multipliers (taps times outputs)", design.taps * design.outputs, 1, kMaxMultipliers);
}

}  // namespace

FormatSpec& Design::spec(Stage stage) {
  return this->*spec_member(stage);
}

const FormatSpec& Design::spec(Stage stage) const {
  return this->*spec_member(stage);
}

const std::vector<std::string>& algorithm_names() {
  static const std::vector<std::string> names{"minimal", "direct"};
  return names;
}

std::string to_string(Stage stage) {
  constexpr std::array<const char*, kStages.size()> kNames{"input",   "weight", "preadd", "coeff",
                                                           "product", "sum",    "output"};
  return kNames.at(static_cast<size_t>(stage));
}

std::string to_string(Pipeline pipeline) {
  return pipeline_names().at(static_cast<size_t>(pipeline));
}

Pipeline parse_pipeline(std::string_view text) {
  return static_cast<Pipeline>(detail::choose("pipeline style", text, pipeline_names()));
}

std::string split_to_string(const std::vector<int>& split) {
  std::string text;
  for (const int size : split) text += (text.empty() ? "" : "+") + std::to_string(size);
  return text;
}

Design detail::completed(Design design) {
  design.algorithm = algorithm_names()[choose("algorithm", design.algorithm, algorithm_names())];
  check_between("the number of taps", design.taps, 1, kMaxTaps);
  check_between("the number of outputs a cycle", design.outputs, 1, kMaxOutputs);
  design.multiplier_latency = design.multiplier_latency.value_or(design.pipeline == Pipeline::None ? 0 : 1);
  check_between("the multiplier latency", *design.multiplier_latency, 0, kMaxMultiplierLatency);

  check_stage_format(Stage::Input, design.input, {}, kMaxSampleBits);
  check_stage_format(Stage::Weight, design.weight, {}, kMaxSampleBits);
  for (const Stage stage : kComputedStages) {
    const FormatSpec& spec = design.spec(stage);
    if (spec.kind == FormatSpec::Kind::Exact) continue;
    check_stage_format(stage, spec.format, spec.modes_or(design.modes), kMaxWireBits);
  }

  if (design.algorithm == "minimal") {
    complete_minimal(design);
  } else {
    complete_direct(design);
  }
  return design;
}

detail::Algorithm detail::make_algorithm(const Design& design) {
  return design.algorithm == "minimal" ? minimal_algorithm(design.split)
                                       : direct_algorithm(design.taps, design.outputs);
}

}  // namespace minfilt
