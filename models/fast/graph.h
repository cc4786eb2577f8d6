#pragma once

#include <cstdint>
#include <vector>

#include "models/fast/conversion.h"
#include "models/netlist/netlist.h"

namespace minfilt::fast {

/// What a netlist computes for each tile, with its coefficients filled in. Pipeline registers change no value, so they
/// are gone; a delay is a reading of an earlier tile.
struct Graph {
  /// factor * 2^exponent * (the source, `delay` tiles ago).
  struct Part {
    int source = 0;
    int delay = 0;
    int64_t factor = 1;
    int exponent = 0;
    bool is_product = false;  ///< Otherwise the factor is 1 or -1.
  };

  enum class Kind {
    Sample,   ///< The newest place of a lane of the window.
    Sum,      ///< (the parts + carry) >> dropped. The parts add up to an integer.
    Convert,  ///< Its one part, by `conversion`.
    Scalar,   ///< All of `node`, which vector lanes cannot hold. Its parts are the node's operands.
  };

  struct Value {
    Kind kind = Kind::Sum;
    int bits = 0;          ///< Of the result, as a signed integer.
    int working_bits = 0;  ///< Of a Sum before its shift, or of a Convert's every step.
    std::vector<Part> parts = {};
    int dropped = 0;
    Carry carry = {};
    int array = 0;  ///< Of a Sample, among the Phases.
    Conversion conversion = {};
    const Node* node = nullptr;     ///< Of a Scalar.
    const Node* counted = nullptr;  ///< The wire whose overflows these are, if any can happen.
    Int128 coefficient = 0;         ///< Of a Scalar multiplier.

    bool is_linear() const { return kind == Kind::Sum && dropped == 0; }

    /// The least exponent, if it is below 0. A sum is formed that many bits up, and shifted back.
    int base() const;
  };

  int narrow_bits = 32;  ///< 16 or 32. Wide lanes have twice as many.
  std::vector<Value> values;
  std::vector<int> outputs;

  int wide_bits() const { return 2 * narrow_bits; }

  /// How many parts and outputs read each value that an output depends on.
  std::vector<int> count_readings() const;
};

/// Takes the narrowest lanes that every wire suits. `coefficients` has a code for each Coefficient node.
Graph graph_of(const Netlist& netlist, const std::vector<Int128>& coefficients);

/// Merges sums, so that fewer values pass through memory. Only exact additions are regrouped, which changes no bit.
void fuse(Graph& graph);

}  // namespace minfilt::fast
