#pragma once

#include <optional>
#include <string>
#include <vector>

#include "models/netlist/design.h"
#include "models/numeric/format.h"

namespace minfilt {

using NodeId = int;  ///< A position in Netlist::nodes.

enum class NodeKind {
  Sample,       ///< One place of the window.
  Coefficient,  ///< A register that holds a sum of weights, computed ahead of time.
  Adder,        ///< The sum of its operands.
  Multiplier,   ///< The product of its two operands: data, then coefficient.
  Quantizer,    ///< Its one operand, in another format.
  Register,     ///< Its one operand, a cycle later.
  Delay,        ///< Its one operand as it was for the previous beat, however many cycles ago that passed.
  Divider,      ///< Its one operand's code, shifted, over `divisor`, rounded down.
};

struct Operand {
  NodeId node = 0;
  bool negated = false;
  int shift = 0;     ///< Of the code, to the left. In an adder it aligns the binary points, and includes `exponent`.
  int exponent = 0;  ///< The operand's value counts 2^exponent times.
};

/// A coefficient is the sum of factor * (the code of weight `tap`), over 2^Node::weight_halvings
/// and Node::divisor.
struct WeightTerm {
  int tap = 0;
  int64_t factor = 1;
};

/// One piece of hardware, and the wire that it drives.
///
/// A node combines its operands' codes exactly and drops `zero_bits`, which gives a code in `exact`. If it
/// `converts`, it then brings that code to `format` with its stage's modes; if not, `format` equals `exact`.
struct Node {
  NodeKind kind = NodeKind::Sample;
  Stage stage = Stage::Input;
  std::string name;
  std::vector<Operand> operands;
  int position = 0;                 ///< Of a Sample: row * Netlist::window_length + column. Column 0 is the oldest.
  std::vector<WeightTerm> weights;  ///< Of a Coefficient.
  int weight_halvings = 0;

  int zero_bits = 0;  ///< Low bits of the result that are proven to be zero.
  Format exact;
  bool converts = false;
  Format format;
  bool may_overflow = false;  ///< False if no samples and weights can make the conversion overflow.
  int working_bits = 0;       ///< A signed integer of this size holds every step of the computation.

  int level = 0;       ///< The registers between the window and this node's wire.
  int first_lane = 0;  ///< The first output of a row that depends on this node, other than through a Delay.

  int64_t divisor = 1;  ///< Odd; of a Divider or a Coefficient.

  /// In two dimensions: entry r is `first_lane` for the tile's rows 0 to r alone.
  std::vector<int> first_lanes = {};

  /// In a layer: this adder sums its operands over all input channels, and converts to the accumulator format.
  bool accumulates = false;

  /// Whether the first `lanes` outputs of the tile's first `rows` rows depend on this node.
  bool reaches(int rows, int lanes) const { return (first_lanes.empty() ? first_lane : first_lanes[rows - 1]) < lanes; }
};

/// What a netlist has more as a part of a convolution layer. Its bias is a Coefficient of the output stage.
struct Channels {
  int count = 1;     ///< That are summed for an output.
  int parallel = 1;  ///< In one cycle.
  FormatSpec accumulator;
  std::optional<Format> bias;

  int passes() const { return (count + parallel - 1) / parallel; }
};

/// The hardware of a design. Engines, counts and reports all read this and nothing else.
struct Netlist {
  Design design;                ///< With every default filled in, and every binary point placed.
  std::vector<Node> nodes;      ///< Each after its operands.
  std::vector<NodeId> outputs;  ///< In two dimensions, a tile, row by row.
  Format output_format;         ///< Of every output.
  int window_length = 0;        ///< In samples along a row: a whole number of beats. Only places in use have a node.
  int depth = 0;                ///< The registers between the window and the outputs.
  bool lossless = false;        ///< Proven: no stage before the output stage changes a value.

  /// Exact coefficients cannot hold thirds, so they are G * w times this, and Dividers undo it. It lies in (1/2, 1].
  Fraction scale = {1, 1};

  std::optional<Channels> channels = {};

  /// Outputs per cycle.
  int lanes() const { return design.outputs_per_cycle(); }

  /// Samples per cycle: the outputs times the stride.
  int input_lanes() const { return design.across().advance() * design.down().advance(); }

  Modes modes(Stage stage) const { return design.spec(stage).modes_or(design.modes); }

  /// Of a node that converts, as is the next.
  const FormatSpec& spec_of(const Node& node) const {
    return node.accumulates && channels ? channels->accumulator : design.spec(node.stage);
  }
  Modes modes_of(const Node& node) const { return spec_of(node).modes_or(design.modes); }
};

/// Builds and proves the design's algorithm, and derives its hardware. Throws Error.
Netlist build_netlist(const Design& design);

/// One line for each node, for people and for diffs.
std::string to_string(const Netlist& netlist);

namespace detail {

/// What a node computes: "p0 + p1 - p2".
std::string formula(const Netlist& netlist, const Node& node);

/// Throws std::logic_error if the netlist breaks a rule that the engines rely on.
void verify(const Netlist& netlist);

}  // namespace detail
}  // namespace minfilt
