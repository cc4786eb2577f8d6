#pragma once

#include <array>
#include <string>
#include <vector>

namespace minfilt::cost {

/// The units that a design's logic is counted in. A device has a price for each.
enum class Part {
  MultiplierBit,  ///< A partial product's bit, and its share of the tree that adds them.
  ConstantBit,    ///< A partial product's bit where one factor is a constant.
  ExtensionBit,   ///< A copy of a sign bit in such a tree.
  ChainedBit,     ///< The surcharge on a tree's bit that shares its cycle with adders, and so is mapped for speed.
  AdderBit,       ///< A bit of a 2-input adder.
  CompressorBit,  ///< A bit of each further input.
  IncrementBit,
  DividerBit,
  Gate,
  ChoiceBit,   ///< A bit of a 2-way multiplexer.
  EnableBit,   ///< The logic that lets a register bit keep its value.
  MemoryBit,   ///< The logic that writes and reads a bit of the line buffers.
  CounterBit,  ///< A bit of the stream control's state.
};

constexpr std::array<const char*, 13> kPartNames{
    "multiplier_bit", "constant_bit", "extension_bit", "chained_bit", "adder_bit",  "compressor_bit", "increment_bit",
    "divider_bit",    "gate",         "choice_bit",    "enable_bit",  "memory_bit", "counter_bit"};

/// A count, or a price, of each Part.
struct Parts {
  std::array<double, kPartNames.size()> values{};

  double& operator[](Part part) { return values[static_cast<size_t>(part)]; }
  double operator[](Part part) const { return values[static_cast<size_t>(part)]; }
};

/// One way to use a DSP block: as `count` multipliers of this size.
struct DspMode {
  int a_bits = 0;  ///< It is no less than b_bits.
  int b_bits = 0;
  int count = 1;
};

struct Dsp {
  std::vector<DspMode> modes;  ///< The whole block comes first. A device without blocks has no modes.
  bool signed_only = false;    ///< An unsigned factor takes a bit more.
  int slice_bits = 0;          ///< A factor that is too wide is cut into slices of this many bits, and a rest.
  int least_factor_bits = 0;   ///< Smaller multipliers, and smaller rests, go into logic.
  int least_product_bits = 0;

  bool absorbs = false;  ///< Synthesis uses the block's adders and registers below.
  int preadder_bits = 0;
  int accumulator_bits = 0;
  int input_registers = 0;  ///< The register stages ahead of the multiplier.
  int output_registers = 0;

  double area = 0;
};

struct Storage {
  double register_area = 0;  ///< The area of one register bit.
  double memory_bit_area = 0;
  int least_words = 1;  ///< A small memory's depth is a multiple of this.
  int most_words = 0;   ///< A deeper memory is made of several small ones. It is 0 if there is no limit.
  int block_bits = 0;   ///< A block RAM's bits, or 0 if the device has none.
  int block_width = 0;  ///< The width of its widest shape.
  int block_byte = 0;   ///< The bits that share a write enable, or 0 if a whole word does.
  int block_worth =
      0;  ///< Synthesis prefers a block to more bits of small memory than these. With 0, the areas decide.
  double block_area = 0;
};

/// The energy of one use of each resource, in picojoules.
struct Energy {
  double cell = 0;  ///< A bit of an adder, or of a partial product.
  double register_bit = 0;
  double memory_bit = 0;
  double dsp = 0;
};

/// The levels of logic that each step adds to a path.
struct Delays {
  double gate = 0;
  double adder = 0;
  double adder_bit = 0;   ///< The carry's ripple for each bit. In a chain of adders, only the widest one counts.
  double compressor = 0;  ///< A layer of a tree.
  double divider_step = 0;
  double dsp = 0;
};

/// The prices of a technology. Areas are in `logic_unit`.
struct Device {
  std::string name;
  std::string logic_unit;  ///< The unit's name, such as "LUTs".
  std::string depth_unit;
  std::string synthesis;  ///< The name of a Yosys flow, if there is one.
  Parts logic;
  Dsp dsp;
  Storage storage;
  Energy energy;
  Delays delays;
};

}  // namespace minfilt::cost
