#pragma once

#include <cstdint>
#include <vector>

#include "models/fast/conversion.h"
#include "models/netlist/netlist.h"

namespace minfilt::fast {

/// The values that a netlist computes for each tile, with its coefficients filled in. Pipeline registers change no
/// value, so they are gone, and a delay becomes a read from an earlier tile.
struct ValueGraph {
  /// A part stands for factor * 2^exponent * (the source, `delay` tiles ago).
  struct Part {
    int source = 0;
    int delay = 0;
    int64_t factor = 1;
    int exponent = 0;
    bool is_product = false;  ///< If this is false, the factor is 1 or -1.
    bool is_exact = true;     ///< If this is false, the factor is right only modulo 2^64.
  };

  enum class Kind {
    Sample,   ///< Reads the newest place of a lane of the window.
    Sum,      ///< Computes (the parts + carry) >> dropped. The parts add up to an integer.
    Convert,  ///< Applies `conversion` to its one part.
    LongSum,  ///< Adds its parts, whose factors are exact, in 128 bits.
    Scalar,   ///< Divides and converts its one part as `node` does. Beyond 128 bits, it computes all of the node.
  };

  struct Value {
    Kind kind = Kind::Sum;
    int bits = 0;          ///< The result's width, as a signed integer.
    int working_bits = 0;  ///< The width of a Sum before its shift, or of every step of a Convert.
    std::vector<Part> parts = {};
    int dropped = 0;
    Carry carry = {};
    int array = 0;  ///< A Sample's array among the Phases.
    Conversion conversion = {};
    const Node* node = nullptr;     ///< The node that a Scalar computes.
    const Node* counted = nullptr;  ///< The wire whose overflows these are, if any can happen.
    Int128 coefficient = 0;         ///< The constant of a multiplier beyond 128 bits.

    bool is_linear() const { return kind == Kind::Sum && dropped == 0; }

    /// Returns the least exponent, or 0 if none is negative. A sum is formed that many bits up, and shifted back.
    int base() const;
  };

  int narrow_bits = 32;  ///< The narrow lanes' width, 16 or 32. Wide lanes have twice as many bits.
  std::vector<Value> values;
  std::vector<int> outputs;

  int wide_bits() const { return 2 * narrow_bits; }
  int lane_bits(Kind sum) const { return sum == Kind::LongSum ? kMaxWireBits : wide_bits(); }

  /// Counts the parts and outputs that read each value. Values that no output depends on get 0.
  std::vector<int> count_readings() const;
};

/// Takes the narrowest lanes that every wire suits. `coefficients` has a code for each Coefficient node.
ValueGraph value_graph_of(const Netlist& netlist, const std::vector<Int128>& coefficients);

/// Merges sums, so that fewer values pass through memory. Only exact additions are regrouped, which changes no bit.
void fuse(ValueGraph& graph);

}  // namespace minfilt::fast
