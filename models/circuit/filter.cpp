#include "models/circuit/filter.h"

#include <algorithm>
#include <map>

#include "models/circuit/arithmetic.h"
#include "models/circuit/lockstep_buffers.h"
#include "models/circuit/packet_aligner.h"
#include "models/netlist/fold.h"

namespace minfilt::circuit {
namespace {

class FilterBuilder {
 public:
  explicit FilterBuilder(const Netlist& netlist)
      : netlist_(netlist), design_(netlist.design), top_(b_, design_.input, netlist.input_lanes()) {}

  Circuit build() && {
    if (!design_.baked_weights) add_coefficient_port();
    if (netlist_.is_video()) b_.circuit().in.user = b_.port("s_axis_tuser").id;
    if (is_clocked()) top_.add_skid_buffer(netlist_.gates_enable);
    add_window(!design_.vertical                 ? add_signal_input()
               : netlist_.has_lockstep_buffers() ? add_image_input<LockstepBuffers>()
                                                 : add_image_input<LineBuffers>());
    add_coefficients();
    arithmetic_.add_stages(Stage::Input, Stage::Output,
                           {control_.advance, control_.has_beat, {}, control_.starts_fold});
    add_outputs();
    b_.circuit().outputs_per_cycle = static_cast<double>(netlist_.lanes()) / netlist_.implementation.fold;
    b_.circuit().modules.front().comment = comment();
    return std::move(b_).finish();
  }

 private:
  bool is_clocked() const { return netlist_.implementation.has_clock(); }

  std::string comment() const {
    const int fold = netlist_.implementation.fold;
    std::string text = fold > 1 ? "It takes a beat every " + std::to_string(fold) + " cycles.\n" : "";
    text += "Lane 0 is the earliest. tkeep marks the lanes in use, and ";
    if (netlist_.is_continuous())
      return text +
             "tlast passes through.\nThe signal goes on from packet to packet, and zeros precede it after a reset.";
    if (const Margins& margins = netlist_.implementation.margins; netlist_.is_video()) {
      return text + "a beat holds neighbouring pixels of one row.\nThe frames have " +
             std::to_string(design_.image.rows - margins.top - margins.bottom) + " rows of " +
             std::to_string(netlist_.streamed_columns()) +
             " pixels, without padding.\ntuser begins a frame and tlast ends a row, in and out. s_axis_tkeep is not "
             "read.";
    }
    if (!design_.vertical) return text + "tlast ends a stream.";
    return text + "a beat holds neighbouring pixels of one row.\nThe images have " +
           std::to_string(design_.image.rows) + " rows of " + std::to_string(design_.image.columns) +
           " pixels, padding included.\nAn output beat is a tile, row by row, and tlast ends each row of tiles.";
  }

  void add_coefficient_port() {
    int bits = 1;
    int count = 0;
    for (const Node& node : netlist_.nodes) {
      if (node.kind != NodeKind::Coefficient) continue;
      ++count;
      bits = std::max(bits, node.format.width);
    }
    top_.add_coefficient_port(bits, netlist_.fold ? static_cast<int64_t>(netlist_.fold->words.size()) : count);
  }

  /// This and add_image_input() add the controller, and return the samples that the window takes next.
  Net add_signal_input() {
    std::vector<Net> keep(netlist_.input_lanes());
    for (size_t lane = 0; lane < keep.size(); ++lane)
      keep[lane] = b_.lane(top_.in_keep, static_cast<int>(lane) * lane_bytes(design_.input));
    const Net never = b_.flag(false);
    const WindowStream in{top_.in_valid, top_.in_last, b_.wire("in_keep", b_.gather(keep)), never, never};
    control_ =
        add_controller(netlist_, top_, in, netlist_.is_continuous() ? &aligner_.emplace(netlist_, top_) : nullptr);
    b_.circuit().in.ready = b_.output("s_axis_tready", (is_clocked() ? !top_.reset : !never) && control_.in_ready).id;
    return aligner_ ? aligner_->samples() : top_.in_data;
  }

  template <class Buffers>
  Net add_image_input() {
    Buffers lines(netlist_, top_);
    control_ = add_controller(netlist_, top_, lines.slabs());
    const Net slab = lines.connect(control_);
    b_.circuit().in.ready = b_.output("s_axis_tready", lines.pixels_ready()).id;
    return slab;
  }

  void add_window(Net samples) {
    const Builder::Scope scope(b_, 0, Stage::Input);
    for (const Node& node : netlist_.nodes) {
      if (node.kind == NodeKind::Step)
        arithmetic_[node] = b_.stand_for(node, b_.resize(control_.step, node.format.width));
    }
    const auto sample_in = [&](int row, int lane) {
      const Net sample = b_.lane(samples, row * design_.across().advance() + lane);
      return b_.mux(b_.lane(control_.lanes_used, lane), sample, b_.zero_like(sample));
    };
    if (netlist_.fold && !netlist_.fold->memories.empty()) {
      std::vector<Net> beat(netlist_.input_lanes());
      for (size_t lane = 0; lane < beat.size(); ++lane) beat[lane] = sample_in(0, static_cast<int>(lane));
      return add_sample_memories(netlist_, b_.wire("new_beat", b_.gather(beat)), top_.reset, control_, arithmetic_);
    }
    b_.heading("The window, of " + to_string(design_.input) + ". Place 0 is the oldest; unused lanes shift in zeros.");
    std::map<int, Net> places;
    for (const Node& node : netlist_.nodes) {
      if (node.kind == NodeKind::Sample) places[node.position] = arithmetic_[node] = b_.reg(node);
    }
    const int columns = design_.across().advance();
    for (const auto& [position, place] : places) {
      const int lane = position % netlist_.window_length - (netlist_.window_length - columns);
      if (lane < 0) {
        b_.drive(place, places.at(position + columns), control_.shifts_older);
        continue;
      }
      b_.drive(place, sample_in(position / netlist_.window_length, lane), control_.shift);
    }
  }

  void add_coefficients() {
    b_.heading(design_.baked_weights ? "The coefficients, as constants" : "The coefficients, in the order of loading");
    Net loads;
    if (!design_.baked_weights) {
      const Net ready = b_.output("s_axis_coeff_tready", control_.coefficient_ready);
      b_.circuit().coefficients.ready = ready.id;
      loads = b_.wire("loads", top_.coefficient_valid && ready);
      if (netlist_.fold) return add_coefficient_memories(netlist_, top_, loads, control_, arithmetic_);
    }
    std::vector<Net> registers;
    for (const Node& node : netlist_.nodes) {
      if (node.kind != NodeKind::Coefficient) continue;
      if (node.code) {
        arithmetic_[node] = b_.stand_for(node, b_.constant(node.format, *node.code));
      } else {
        registers.push_back(arithmetic_[node] = b_.reg(node));
      }
    }
    int64_t index = 0;
    for (const Net reg : registers) {
      const Net word = b_.slice(top_.coefficient_data, 0, reg.format());
      b_.drive(reg, word, loads && control_.coefficient_index == index++);
      b_.let_rest(reg);
    }
  }

  void add_outputs() {
    const int full_rows = design_.vertical ? detail::RasterLayout(design_).last_band_outputs : 1;
    std::vector<Net> keep(netlist_.lanes());
    std::vector<Net> columns(design_.outputs);
    for (int column = 0; column < design_.outputs; ++column) columns[column] = b_.lane(control_.out_keep, column);
    for (int lane = 0; lane < netlist_.lanes(); ++lane) {
      const Net in_row = columns[lane % design_.outputs];
      keep[lane] = lane / design_.outputs < full_rows ? in_row : in_row && !control_.out_last_band;
    }
    const Net tile = arithmetic_.outputs();
    std::optional<Net> user;
    if (netlist_.is_video()) {
      user = b_.reg("begins_frame");
      b_.drive(*user, control_.out_last && control_.out_last_band, control_.out_valid && control_.advance, top_.reset,
               b_.flag(true));
    }
    top_.add_output_port(control_.out_valid, control_.out_last, keep,
                         aligner_ ? aligner_->repacked(tile, control_.tile_passes, control_.out_turn) : tile, user);
  }

  const Netlist& netlist_;
  const Design& design_;
  Builder b_;
  TopInputs top_;
  Arithmetic arithmetic_{b_, netlist_};
  FilterControl control_;
  std::optional<PacketAligner> aligner_;
};

}  // namespace

Circuit build_circuit(const Netlist& netlist) {
  return FilterBuilder(netlist.hardware()).build();
}

}  // namespace minfilt::circuit
