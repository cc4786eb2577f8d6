#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "models/netlist/design.h"
#include "tb/io/number.h"
#include "workbench/workbench.h"

// The kinds of value that options take. Each throws an Error that says what it expects.
namespace minfilt::workbench {

/// Nothing if the text is no number.
std::optional<Number> number_in(std::string_view text);

uint64_t whole_number(std::string_view text, uint64_t lowest, uint64_t highest);
int small_number(std::string_view text, int lowest, int highest);
double chance(std::string_view text);
int radix(std::string_view text);

/// "3+1+3".
std::vector<int> block_sizes(std::string_view text);

/// "-2", "1/2" or "0.25".
Fraction fraction(std::string_view text);

/// "0,1,-1,1/2", also in brackets.
std::vector<Fraction> point_list(std::string_view text);

/// A format of samples or of weights.
FormatSpec sample_format(const std::string& text);

/// The two sides of "3x5"; or with no x, the whole text as `across`.
struct Sides {
  std::optional<std::string_view> down;
  std::string_view across;
};
Sides sides_of(std::string_view text);

}  // namespace minfilt::workbench
