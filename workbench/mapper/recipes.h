#pragma once

#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "workbench/options/settings.h"

// The options that the search tries on a layer. `stated` are the user's for that layer, with no shorthands.
namespace minfilt::workbench {

/// Options with their values.
using Choices = std::map<std::string, std::string>;

/// Leaves out each option that the user has stated.
Choices where_open(Choices choices, const Settings& stated);

/// Lists the algorithms with their tiles, the direct ones first. Not all suit every layer.
std::vector<Choices> algorithms_to_try(const Settings& stated);

/// Lists the direct ones, also where the user has stated another algorithm.
std::vector<Choices> direct_rivals(const Settings& stated);

/// A recipe gives all of a layer's formats.
struct Recipe {
  enum class Style {
    AsStated,
    Direct,
    ExactPreadders,  ///< The samples are narrow, so that their sums need no rounding.
    NarrowOperands,  ///< Both operands of each multiplier are rounded to a binary point of its own.
  };
  static constexpr int kFewestBits = 2;
  static constexpr int kMostBits = 24;

  Style style = Style::AsStated;
  int data_bits = 0;
  int weight_bits = 0;
  bool scales_channels = false;  ///< Each output channel has its own binary point, at the cost of a shifter.

  auto key() const { return std::tie(style, data_bits, weight_bits, scales_channels); }

  /// Lists those that have a bit more or less in one operand, or the other scaling.
  std::vector<Recipe> neighbours() const;
};

/// The last layer's outputs are not rounded again, so they get more bits.
Choices formats_of(const Recipe& recipe, bool is_last_layer, const Settings& stated);

LayerSettings as_layer_settings(const Choices& choices);

}  // namespace minfilt::workbench
