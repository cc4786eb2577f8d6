#pragma once

#include <cstdint>
#include <vector>

#include "models/fast/conversion.h"
#include "models/netlist/netlist.h"

namespace minfilt::fast {

enum class Storage : uint8_t {
  Samples,  ///< An array of the Phases. With 32-bit narrow lanes, it serves as Narrow.
  Narrow,
  Wide,  ///< The even tiles come first, and then the odd ones.
  Int128,
};

/// An array, as one step reads or writes it.
struct Place {
  int slot = 0;
  int delay = 0;
  Storage storage = Storage::Narrow;

  // These are byte offsets into the memory, once it is laid out. Only Wide storage uses `odd`.
  uint32_t even = 0;
  uint32_t odd = 0;
};

/// One addend of a Sum step. With narrow storage its operand v is a, a + b or a - b; with wide storage it is a.
struct Term {
  enum class Kind : uint8_t {
    Add,            ///< Adds v << shift. The shift is 0 for narrow storage.
    Subtract,       ///< Subtracts v << shift, likewise.
    Multiply,       ///< Adds v * factor.
    Round,          ///< Adds (v * factor + carry) >> shift.
    RoundInHalves,  ///< Adds v * high_factor to that, for a product that outgrows the lanes.
  };
  enum class Form : uint8_t { Single, Sum, Difference };

  Kind kind = Kind::Add;
  Form form = Form::Single;
  int shift = 0;
  Place a;
  Place b;
  int64_t factor = 0;
  int64_t high_factor = 0;
  Carry carry;  ///< With RoundInHalves, `if_negative` goes by the sign of v.
};

/// One pass over a block.
struct Step {
  enum class Kind : uint8_t {
    Sum,      ///< Computes (carry + the terms) >> shift, in lanes of the result's size, where overflows cancel.
    Convert,  ///< Applies `conversion` to its one term's `a`.
    Narrow,   ///< Copies its one term's `a` from Wide or Samples storage to Narrow.
    LongSum,  ///< Computes (the terms) >> shift in 128 bits. Each is a * (factor + high_factor * 2^64).
    Scalar,   ///< Computes `node`, a tile at a time, from each term's `a`.
  };
  Kind kind = Kind::Sum;
  Place result;
  std::vector<Term> terms;
  Carry carry;
  int shift = 0;
  bool rounds_products = false;
  bool suits_vectors = false;  ///< Of a LongSum.
  Conversion conversion;
  const Node* node = nullptr;
  const Node* counted = nullptr;
  Int128 coefficient = 0;
  size_t lead = 0;  ///< The tiles before the block that are computed too, for steps that read them delayed.
};

/// A netlist and its coefficients, ready to run. The netlist must outlive it.
struct Program {
  const Netlist* netlist = nullptr;
  int narrow_bits = 32;
  std::vector<Step> steps;
  std::vector<Place> outputs;
  int slots = 0;  ///< The Phases' arrays come first.

  size_t block_tiles = 0;
  size_t sample_lead = 0;  ///< The beats in the window, less one.
  size_t sample_pitch = 0;
  size_t memory_bytes = 0;
  uint64_t coefficient_overflows = 0;
};

/// Compiles the netlist for these weights. Throws Error if they do not suit the design.
Program compile(const Netlist& netlist, const std::vector<int64_t>& weight_codes);

/// Chooses the block's size, and gives each array bytes that are reused once it is dead. compile() calls it last.
void lay_out(Program& program);

}  // namespace minfilt::fast
