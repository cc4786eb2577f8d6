#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "models/netlist/channel_word.h"
#include "models/netlist/design.h"
#include "models/netlist/implementation.h"
#include "models/numeric/format.h"

namespace minfilt {

using NodeId = int;  ///< A position in Netlist::nodes.

enum class NodeKind {
  Sample,       ///< Holds one place of the window.
  Coefficient,  ///< Holds a sum of weights, computed ahead of time, in a register.
  Adder,        ///< Adds its operands.
  Multiplier,   ///< Multiplies its two operands: the data, then the coefficient.
  Quantizer,    ///< Converts its one operand to another format.
  Register,     ///< Gives its one operand a cycle later.
  Delay,        ///< Gives its one operand as it was for the previous beat, however many cycles ago that passed.
  Divider,      ///< Shifts its one operand's code, divides it by `divisor` and rounds down.
  Bias,         ///< Holds the ChannelWord of a layer's output channel.
  Feedback,     ///< Gives the register `fed_back`, which comes later in the netlist, or 0 when a new sum begins.

  // Only Netlist::built has the other kinds, but for a Constant, Slice or Choice in a layer's output stage.
  Constant,      ///< Gives its `code`.
  Slice,         ///< Gives its one operand's bits from `zero_bits` up, cut or extended to its own format.
  Concat,        ///< Puts its operands side by side, each at its shift, lowest first. Only the last may be signed.
  DivisionStep,  ///< Divides its one operand by `divisor`. It gives the remainder above the quotient.
  Step,          ///< Counts the cycles of a folded tile, from 0.
  Lookup,        ///< Gives the entry of its `table` that its one operand names, or else the last.
  Choice,        ///< Gives the operand, of those behind the first, that the first names, or else the last.
  Recall,  ///< Gives lane `position` of the beats that the Fold's sample memories read, which count on through them.
};

struct Operand {
  NodeId node = 0;
  bool negated = false;
  int shift = 0;     ///< The code's left shift. In an adder it aligns the binary points, and includes `exponent`.
  int exponent = 0;  ///< The operand's value counts 2^exponent times.
};

/// A coefficient is the sum of factor * (the code of weight `tap`), over 2^Node::weight_halvings
/// and Node::divisor.
struct WeightTerm {
  int tap = 0;
  int64_t factor = 1;
};

/// One place in the algorithm at which an operator's result is used, and so at which its overflow counts.
struct Use {
  int beats_later = 0;           ///< The result waits this many beats for its tile.
  std::vector<int> first_lanes;  ///< Entry r is the first output of a row that depends on it, in the rows 0 to r.

  int steps_early = 0;  ///< In a folded design, the operator works for it this many steps before the tile's last.
  int input = 0;        ///< In a layer's column, the parallel input channel that it belongs to.

  bool reaches(int rows, int lanes) const { return first_lanes[rows - 1] < lanes; }
};

/// One piece of hardware, and the wire that it drives.
///
/// A node combines its operands' codes exactly and drops `zero_bits`, which gives a code in `exact`. If it
/// `converts`, it then brings that code to `format` with its `target`'s modes; if not, `format` equals `exact`.
struct Node {
  NodeKind kind = NodeKind::Sample;
  Stage stage = Stage::Input;
  std::string name;
  std::vector<Operand> operands;
  int position = 0;                 ///< A Sample's place, row * Netlist::window_length + column. Column 0 is oldest.
  std::vector<WeightTerm> weights;  ///< A Coefficient's terms.
  int weight_halvings = 0;

  int zero_bits = 0;  ///< The number of low bits of the result that are proven to be zero.
  Format exact;
  bool converts = false;
  Format format;
  bool may_overflow = false;  ///< It is false if no samples and weights can make the conversion overflow.
  int working_bits = 0;       ///< A signed integer of this size holds every step of the computation.

  int level = 0;       ///< The registers between the window and this node's wire.
  int first_lane = 0;  ///< The first output of a row that depends on this node, other than through a Delay.

  int64_t divisor = 1;  ///< The odd divisor of a Divider or a Coefficient.

  /// In two dimensions, entry r is `first_lane` for the tile's rows 0 to r alone.
  std::vector<int> first_lanes = {};

  /// In a layer, this marks an adder that sums over all input channels, and converts to the accumulator format.
  bool accumulates = false;

  FormatSpec target = {};           ///< The format that this node rounds to, with both of its modes.
  std::optional<Int128> code = {};  ///< A Coefficient has one if the weights are baked in.
  NodeId fed_back = 0;
  int step = 0;  ///< The algorithm's stages count up from the window. A pipeline begins each on a common level.

  bool is_static = false;       ///< Its value stands still while data flows, so it belongs to no level.
  bool is_dot_product = false;  ///< This adder and its multipliers fill one DSP block.
  bool is_inverted = false;     ///< This adder subtracts among shifts and adders, where many such lie in a row.
  std::vector<Use> uses = {};   ///< An operator has them if it may overflow.
  std::shared_ptr<const std::vector<Int128>> table = {};
  bool spans_steps = false;  ///< This Feedback begins a new sum with each folded tile, not with a layer's first pass.

  Modes modes() const { return target.modes_or({}); }

  /// Returns whether the node is an operand that is stored ahead of time.
  bool is_stored() const { return kind == NodeKind::Coefficient || kind == NodeKind::Bias; }

  /// Returns whether it is one of the algorithm's multipliers, and no requantiser.
  bool is_product() const { return kind == NodeKind::Multiplier && stage != Stage::Output; }
  bool is_register() const { return kind == NodeKind::Register || kind == NodeKind::Delay; }
  bool selects() const { return kind == NodeKind::Lookup || kind == NodeKind::Choice; }
  bool is_wiring() const { return kind == NodeKind::Slice || kind == NodeKind::Concat; }

  /// Returns whether the first `lanes` outputs of the tile's first `rows` rows depend on this node.
  bool reaches(int rows, int lanes) const { return (first_lanes.empty() ? first_lane : first_lanes[rows - 1]) < lanes; }
};

/// The channel counts and formats of a netlist that is part of a layer.
struct Channels {
  int count = 1;     ///< The input channels that are summed for an output.
  int parallel = 1;  ///< The input channels that are summed in one cycle.
  FormatSpec accumulator;
  std::optional<Format> bias;  ///< The format of the whole `word`.

  int outputs = 1;  ///< The output channels of one column. Those that share DSP blocks share a column.

  /// The register stages that a clock adds ahead of the line buffers' memories, and behind them. Each is at most 2.
  int address_stages = 0;
  int alignment_stages = 0;

  ChannelWord word = {};
  int64_t input_zero = 0;  ///< This and the next are those of LayerDesign.
  int64_t output_zero = 0;

  int passes() const { return (count + parallel - 1) / parallel; }
  int buffer_stages() const { return address_stages + alignment_stages; }
};

struct Fold;
struct Resources;

/// The arithmetic of a design. It says what is computed, and fixes every bit.
struct Netlist {
  Design design;                ///< The design, with every default filled in and every binary point placed.
  std::vector<Node> nodes;      ///< Each node comes after its operands.
  std::vector<NodeId> outputs;  ///< In two dimensions they are a tile, row by row.
  Format output_format;         ///< The format that all outputs share.
  int window_length = 0;        ///< The window's samples along a row, in whole beats. Unused places have no node.
  int depth = 0;                ///< The registers between the window and the outputs.
  bool lossless = false;        ///< It is proven that no stage before the output stage changes a value.

  /// Exact coefficients cannot hold thirds, so they are G * w times this, and Dividers undo it. It lies in (1/2, 1].
  Fraction scale = {1, 1};

  std::optional<Channels> channels = {};

  Implementation implementation = {};  ///< If `built` is set, this states the form that was chosen.

  /// If the design was built for a device, this netlist has the same outputs, and is the hardware. In a layer it is the
  /// column. The present netlist then has no registers.
  std::shared_ptr<const Netlist> built = {};
  std::shared_ptr<const Resources> operators = {};  ///< A built netlist's operators, before any was cut into pieces.

  /// The flags with most readers leave their registers through a gate, because ABC puts buffers behind gates only.
  bool gates_enable = false;
  /// A separable kernel is filtered down its columns by the nodes before this one, and along its rows by the others.
  NodeId second_pass = 0;
  std::shared_ptr<const Fold> fold = {};  ///< A built netlist has one if products share its multipliers.

  const Netlist& hardware() const { return built ? *built : *this; }

  /// A filter that was built for a device has the line buffers of LockstepLayout. The others keep their released
  /// cycles.
  bool has_lockstep_buffers() const { return design.vertical && implementation.form && !channels; }

  bool is_continuous() const { return implementation.framing == Framing::Continuous; }
  bool is_video() const { return implementation.framing == Framing::Video; }

  /// Returns whether the hardware makes this sample of the padded input itself, so that no stream carries it.
  bool makes_sample(uint64_t index) const;

  /// Returns the pixels that the stream carries of a row.
  int streamed_columns() const {
    return design.image.columns - implementation.margins.left - implementation.margins.right;
  }

  /// Returns the outputs per beat.
  int lanes() const { return design.outputs_per_cycle(); }

  /// Returns the samples per beat, which are the outputs times the stride.
  int input_lanes() const { return design.across().advance() * design.down().advance(); }

  Modes modes(Stage stage) const { return design.spec(stage).modes_or(design.modes); }

  /// Returns the format that the design states for a converting node.
  const FormatSpec& spec_of(const Node& node) const {
    return node.accumulates && channels ? channels->accumulator : design.spec(node.stage);
  }
  Modes modes_of(const Node& node) const { return node.modes(); }
};

/// Builds and proves the design's algorithm, and derives its hardware. Throws Error.
Netlist build_netlist(const Design& design);

/// Lists the nodes, one a line, for people and for diffs.
std::string to_string(const Netlist& netlist);

namespace detail {

/// Returns what a node computes, such as "p0 + p1 - p2".
std::string formula(const Netlist& netlist, const Node& node);

std::vector<int> count_readers(const Netlist& netlist);

/// Marks each place of a filter's window that a sample passes on its way to a marked one.
void mark_passed_places(const Netlist& netlist, const std::vector<Node>& nodes, std::vector<bool>& is_marked);

/// Counts the levels of the pipeline, from the window on, that must know whether they hold a beat.
int levels_with_delays(const Netlist& netlist);

/// Throws std::logic_error if the netlist breaks a rule that the engines rely on.
void verify(const Netlist& netlist);

}  // namespace detail
}  // namespace minfilt
