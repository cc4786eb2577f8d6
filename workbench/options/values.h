#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "models/netlist/design.h"
#include "tb/io/npy_header.h"
#include "tb/io/number.h"
#include "tb/io/tensor.h"
#include "tb/io/value_reader.h"
#include "workbench/explore/axis.h"
#include "workbench/network/budget.h"

namespace minfilt::workbench {

// The parsers of options' values, with examples of what they take. Each throws an Error that says what it expects.

uint64_t whole_number(std::string_view text, uint64_t lowest, uint64_t highest);
int small_number(std::string_view text, int lowest, int highest);
double real_number(const std::string& text);          // "-0.5", "1/255"
double chance(std::string_view text);                 // "0.3"
double decibels(const std::string& text);             // "60", "60dB"
double frequency(const std::string& text);            // "250MHz", "250e6" or "4ns" give hertz
double sample_rate(const std::string& text);          // "48kHz", "2e9", "100MSPS"
int radix(std::string_view text);                     // "16"
char decimal_mark(const std::string& text);           // "comma"
int channel_count(const std::string& text);           // "8"; "all" gives 0
int bus_width(std::string_view text);                 // "64"; "ideal" gives 0
std::vector<int> block_sizes(std::string_view text);  // "3+1+3"
std::vector<Band> bands_in(std::string text, std::optional<double> sample_rate);  // "0..0.2,0.8..1", "0..4kHz"
std::map<int, int> weight_moves(std::string_view text);                           // "3:+1,17:-1"
Fraction fraction(std::string_view text);                                         // "-2", "1/2", "0.25"
std::vector<Fraction> point_list(std::string_view text);                          // "0,1,-1,1/2", also in brackets
Shape image_size(std::string_view text);                                          // "1080x1920"
std::vector<Dimensions> shapes_in(const std::string& text);  // "1x3x224x224", "1,3,8,8", "1x3x8x8,1x4"
std::vector<double> real_numbers(std::string_view text);     // "0.5,0.25", also in brackets
FormatSpec sample_format(const std::string& text);           // "Q1.15", of up to kMaxSampleBits
NpyHeader raw_sample_type(std::string_view text);            // "int16", "float32be"
std::string parse_instruction_set(std::string_view text);    // "avx2"
Shard parse_shard(const std::string& text);                  // "0/4"
Budget budget_in(std::string_view text);                     // "dsp=220,logic=53200"

/// Gives nothing if the text is no number.
std::optional<Number> number_in(std::string_view text);

/// The two sides of "3x5". With no x, the whole text is `across`.
struct Sides {
  std::optional<std::string_view> down;
  std::string_view across;
};

Sides sides_of(std::string_view text);

}  // namespace minfilt::workbench
