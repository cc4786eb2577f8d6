#pragma once

#include <map>
#include <string>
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

/// A recipe turns one number of bits into all of a layer's formats.
enum class Recipe {
  AsStated,
  Plain,           ///< One binary point serves all channels, and the outputs are truncated.
  ByChannel,       ///< Each output channel has its own, at the cost of a shifter.
  ExactPreadders,  ///< The samples are narrow, so that their sums need no rounding.
  NarrowOperands,  ///< Both operands of each multiplier are rounded to a binary point of its own.
};

constexpr int kFewestRecipeBits = 2;
constexpr int kMostRecipeBits = 24;

/// The last layer's outputs are not rounded again, so they get more bits.
Choices formats_of(Recipe recipe, int bits, bool is_last_layer, const Settings& stated);

LayerSettings as_layer_settings(const Choices& choices);

}  // namespace minfilt::workbench
