#pragma once

#include <string>
#include <vector>

#include "models/netlist/netlist.h"

// These give the words and formulas of a diagram, whatever its file format.
namespace minfilt::diagram::detail {

enum class Style { Upright, Italic, Subscript, Superscript };

struct Run {
  std::string letters;  ///< The letters are valid UTF-8, with no control characters.
  Style style = Style::Upright;
};

using Text = std::vector<Run>;

Text operator+(Text left, const Text& right);
Text upright(std::string letters);

/// Returns an italic letter with a subscript.
Text symbol(const std::string& letter, const std::string& index);

Text sample_symbol(const Netlist& netlist, const Node& sample);
Text output_symbol(const Netlist& netlist, int lane);
Text coefficient_symbol(const Node& coefficient);

/// Returns the coefficient in terms of the weights, in pieces between which a line may break.
std::vector<Text> formula(const Netlist& netlist, const Node& coefficient);

/// Returns a label such as "×4" or "×1/2".
Text gain_label(int exponent);

/// Returns "17", or "18:1" with one fraction bit, or "u8" if the format is unsigned.
std::string width_label(const Format& format);

/// Returns a label such as "rnd, sat".
std::string modes_label(const Node& node);

Text caption(const Netlist& netlist);

/// Returns the text without its styles, such as "x0" or "2^40".
std::string plain(const Text& text);

}  // namespace minfilt::diagram::detail
