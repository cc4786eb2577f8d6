#pragma once

#include <array>
#include <optional>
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

  // Device files of version 1 price the next two as gates, the last as a choice, and the rest within other parts.
  MaskBit,       ///< A bit of a partial product that is built as a row of its own.
  ClearBit,      ///< A bit that is cleared on its way into a register, whose own reset can do that.
  ControlInput,  ///< Each input but the first of the control's gates.
  ComparatorBit,
  OffsetBit,       ///< A bit of the control to which a constant is added.
  DividerSquare,   ///< A bit of a quotient, times the square of the divisor's bits.
  LayeredBit,      ///< A compressor's bit, for each layer of its tree but the first. A deep tree is mapped for speed.
  WiderChoiceBit,  ///< A bit of each further way of a multiplexer.
};

constexpr std::array<const char*, 21> kPartNames{
    "multiplier_bit",  "constant_bit",   "extension_bit", "chained_bit",    "adder_bit",
    "compressor_bit",  "increment_bit",  "divider_bit",   "gate",           "choice_bit",
    "enable_bit",      "memory_bit",     "counter_bit",   "mask_bit",       "clear_bit",
    "control_input",   "comparator_bit", "offset_bit",    "divider_square", "layered_bit",
    "wider_choice_bit"};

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
  int preadder_bits = 0;  ///< The adders that each multiplier has ahead of it and behind it. 0 stands for none.
  int accumulator_bits = 0;
};

struct Dsp {
  std::vector<DspMode> modes;  ///< The whole block comes first. A device without blocks has no modes.
  bool signed_only = false;    ///< An unsigned factor takes a bit more.
  int slice_bits = 0;          ///< A factor that is too wide is cut into slices of this many bits, and a rest.
  int least_factor_bits = 0;   ///< Smaller multipliers, and smaller rests, go into logic.
  int least_product_bits = 0;

  bool absorbs = false;      ///< Synthesis uses the block's adders and registers.
  bool is_as_yosys = false;  ///< It uses those adders only to add, and a pre-adder only ahead of the wider factor.
  int input_registers = 0;   ///< The register stages ahead of the multiplier.
  int output_registers = 0;

  double area = 0;
  std::optional<DspMode> dot_product = {};  ///< The block can give the sum of this many small products.
};

/// The memories that a compiler makes for an ASIC.
struct Sram {
  double bit_area = 0;
  double two_port_bit_area = 0;  ///< Such a memory can be read and written in one cycle.
  int periphery_bits = 0;        ///< A macro's decoders and amplifiers are as large as this many of its bits.
  int width = 0;                 ///< A wider word takes several macros.
  int least_words = 0;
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
  std::optional<Sram> sram = {};
  int rom_worth = 0;  ///< It is `block_worth` for a read-only memory, whose other choice is logic.
};

/// What only a whole network shows.
struct NetworkShares {
  double logic = 1;  ///< The prices are fitted to small filters. Synthesis gives a network this share of their sum.

  /// Where a flip-flop can only be reached through its cell's LUT, this share of them leave that LUT no other use.
  double lone_registers = 0;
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

/// The timing arcs that a path is counted in. A device has a delay for each.
enum class Arc {
  Register,       ///< A register's clock to output, and the next one's set-up.
  Route,          ///< The wire from one cell to the next, if the other delays leave it out.
  Gate,           ///< A level of LUTs or gates.
  FanOut,         ///< Each doubling of the pins that a wire drives.
  Load,           ///< Each pin that a register drives, where synthesis puts no buffers behind registers.
  Enable,         ///< The way to an enable or a reset, beyond that to a register's data.
  Adder,          ///< The way into an adder and out of it.
  AdderBit,       ///< Each bit that a carry ripples through.
  AdderDoubling,  ///< Each doubling of the width of an adder that looks ahead.
  Compressor,     ///< A layer of a tree of adders.
  DividerStep,    ///< A bit of a quotient, for each bit of the divisor but its first.
  DspPreadder,
  DspMultiplier,
  DspAdder,    ///< The adder behind a block's multiplier, which every product passes.
  MemoryRead,  ///< A block RAM's or an SRAM's clock to output, beyond a register's.
  Inverter,    ///< The cell before a subtraction among shifts and adders, where a carry chain cannot invert.
};

constexpr std::array<const char*, 16> kArcNames{"register",       "route",      "gate",         "fan_out",
                                                "load",           "enable",     "adder",        "adder_bit",
                                                "adder_doubling", "compressor", "divider_step", "dsp_preadder",
                                                "dsp_multiplier", "dsp_adder",  "memory_read",  "inverter"};

/// A count, or a delay in nanoseconds, of each Arc.
struct Arcs {
  std::array<double, kArcNames.size()> values{};

  double& operator[](Arc arc) { return values[static_cast<size_t>(arc)]; }
  double operator[](Arc arc) const { return values[static_cast<size_t>(arc)]; }
};

struct Timing {
  Arcs delays;
  int gate_inputs = 4;  ///< The inputs of a LUT, or of a typical gate.
  double margin = 0;    ///< Registers are placed for a clock that is faster by this share, since estimates err.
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
  std::optional<Timing> timing = {};
  std::string liberty = {};  ///< The path of the cell library, if the flow takes one.
  NetworkShares network = {};

  /// An FPGA adds fastest with 2-input adders on its carry chains.
  bool is_fpga() const { return !dsp.modes.empty() || storage.block_bits > 0; }

  /// On an FPGA, an area also counts the blocks and the flip-flops as so much logic.
  std::string area_unit() const {
    const bool is_plural = !logic_unit.empty() && logic_unit.back() == 's';
    return is_fpga() ? logic_unit.substr(0, logic_unit.size() - (is_plural ? 1 : 0)) + " equivalents" : logic_unit;
  }
};

}  // namespace minfilt::cost
