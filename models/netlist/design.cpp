#include "models/netlist/design.h"

#include "models/netlist/family.h"
#include "models/netlist/raster.h"
#include "models/numeric/error.h"

namespace minfilt {
namespace {

const std::vector<std::string>& pipeline_names() {
  static const std::vector<std::string> names{"none", "stage", "full"};
  return names;
}

const std::vector<std::string>& nesting_names() {
  static const std::vector<std::string> names{"full", "rows", "joint"};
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

void check_direction(const Direction& direction) {
  detail::check_between("the number of taps", direction.taps, 1, kMaxTaps);
  detail::check_between("the number of outputs a cycle", direction.outputs, 1, kMaxOutputs);
  detail::check_between("the stride", direction.stride, 1, kMaxStride);
}

void check_geometry(const Design& design) {
  check_direction(design.across());
  if (!design.vertical) return;
  check_direction(*design.vertical);
  detail::check_between("the number of taps (rows times columns)", design.weight_count(), 1, kMaxTaps);
  detail::check_between("the number of pixels a cycle (outputs times stride, in both directions)",
                        int64_t{design.across().advance()} * design.vertical->advance(), 1, kMaxInputLanes);
  detail::check_image(design);
}

}  // namespace

FormatSpec& Design::spec(Stage stage) {
  return this->*spec_member(stage);
}

const FormatSpec& Design::spec(Stage stage) const {
  return this->*spec_member(stage);
}

const std::vector<std::string>& algorithm_names() {
  static const std::vector<std::string> names{"minimal", "direct", "symmetric", "toom-cook", "ffa", "sfc"};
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

std::string to_string(Symmetry symmetry) {
  constexpr std::array<const char*, 3> kNames{"none", "symmetric", "antisymmetric"};
  return kNames.at(static_cast<size_t>(symmetry));
}

std::string to_string(Nesting nesting) {
  return nesting_names().at(static_cast<size_t>(nesting));
}

std::vector<std::string> scaling_names() {
  return {"stage", "multiplier", "channel", "multiplier+channel"};
}

std::string to_string(Scaling scaling) {
  return scaling_names()[(scaling.by_multiplier ? 1 : 0) + (scaling.by_channel ? 2 : 0)];
}

Scaling parse_scaling(std::string_view text) {
  if (text == "channel+multiplier") return {true, true};
  const size_t index = detail::choose("scaling", text, scaling_names());
  return {index % 2 == 1, index >= 2};
}

std::string to_string(const Fraction& fraction) {
  return std::to_string(fraction.numerator) +
         (fraction.denominator == 1 ? "" : "/" + std::to_string(fraction.denominator));
}

Nesting parse_nesting(std::string_view text) {
  return static_cast<Nesting>(detail::choose("nesting", text, nesting_names()));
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
  design.algorithm =
      design.matrices ? "custom" : algorithm_names()[choose("algorithm", design.algorithm, algorithm_names())];
  check_geometry(design);
  design.multiplier_latency = design.multiplier_latency.value_or(design.pipeline == Pipeline::None ? 0 : 1);
  check_between("the multiplier latency", *design.multiplier_latency, 0, kMaxMultiplierLatency);

  check_named_format(to_string(Stage::Input), design.input, {}, kMaxSampleBits);
  check_named_format(to_string(Stage::Weight), design.weight, {}, kMaxSampleBits);
  for (const Stage stage : kComputedStages) {
    const FormatSpec& spec = design.spec(stage);
    if (spec.kind == FormatSpec::Kind::Exact) continue;
    check_named_format(to_string(stage), spec.format, spec.modes_or(design.modes), kMaxWireBits);
  }
  complete_family(design);
  return design;
}

void detail::check_named_format(const std::string& name, const Format& format, Modes modes, int max_width) {
  try {
    check_format(format, modes, max_width);
  } catch (const Error& error) {
    throw Error("the " + name + " format " + to_string(format) + ": " + error.what());
  }
}

void detail::check_between(const std::string& what, int64_t value, int64_t lowest, int64_t highest) {
  if (value >= lowest && value <= highest) return;
  throw Error(what + " must be " + std::to_string(lowest) + " to " + std::to_string(highest) + ", not " +
              std::to_string(value));
}

}  // namespace minfilt
