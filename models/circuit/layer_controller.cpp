#include <algorithm>
#include <optional>

#include "models/circuit/arithmetic.h"
#include "models/circuit/layer_permissions.h"

namespace minfilt::circuit {
namespace {

class LayerController {
 public:
  LayerController(const Layer& layer, const detail::LayerBanks& banks, const ColumnLevels& levels, const TopInputs& top)
      : b_(*top.reset.builder),
        layer_(layer),
        schedule_(layer.schedule),
        banks_(banks),
        levels_(levels),
        top_(top),
        input_pass_(b_, "input_pass", schedule_.input_passes()),
        output_pass_(b_, "output_pass", schedule_.output_passes()),
        group_pass_(b_, "group_pass", schedule_.group_passes()),
        rows_(b_, "row", schedule_.down(), banks.down),
        columns_(b_, "column", schedule_.across(), banks.across) {}

  LayerControl build(Net weights_wait) && {
    add_state();
    add_permissions();
    add_handshakes(weights_wait);
    const Net ends_reading = add_reader();
    add_writer(ends_reading);
    add_pipeline();
    return control_;
  }

 private:
  /// A step's flags move with its data, through the line buffers' registers, the window and the column.
  int stages() const { return levels_.window + levels_.outputs + 1; }

  bool is_folded() const { return layer_.slice.implementation.fold > 1; }

  /// Returns the flag that `count` channels are at their last pass, and leave some of the parallel ones idle.
  Net is_short_pass(const Counter& pass, int count, int parallel) {
    return count % parallel == 0 ? b_.flag(false) : pass.is_last();
  }

  void add_state() {
    width_ = counter_bits(schedule_.blocks() + schedule_.buffered_blocks() + schedule_.across().blocks());
    blocks_written_ = b_.reg("blocks_written", unsigned_bits(width_));
    write_pass_.emplace(b_, "write_pass", schedule_.beats_of_a_block());
    all_begun_ = b_.reg("all_begun");
    has_step_ = b_.reg("has_step", kFlag, stages());
    ends_sum_ = schedule_.input_passes() > 1 ? b_.reg("ends_sum", kFlag, stages()) : b_.flag(true, stages());
  }

  void add_permissions() {
    permissions_.emplace(layer_, banks_, rows_, columns_, blocks_written_);
    may_read_ = b_.wire("may_read", !all_begun_ && permissions_->has_blocks());
    has_room_ = b_.wire("has_room", all_begun_ || permissions_->has_room());
  }

  void add_handshakes(Net weights_wait) {
    b_.heading(
        "The pipeline moves as one, and stands while an output waits. New coefficients wait for an image's end.");
    const Net in_valid = b_.input("in_valid", top_.in_valid);
    const Net out_ready = b_.input("out_ready", top_.out_ready);
    const Net running = !top_.reset;
    const Net has_outputs = b_.lane(has_step_, stages() - 1) && b_.lane(ends_sum_, stages() - 1);
    control_.out_valid = b_.wire("out_valid", top_.skid ? has_outputs : running && has_outputs);
    control_.advance =
        b_.wire("advance", top_.skid ? top_.skid->enable : running && (!control_.out_valid || out_ready));
    add_steps();
    const Net under_way = under_way_ = b_.wire("image_under_way", blocks_written_ != 0 || write_pass_->value() != 0);
    all_written_ = b_.wire("all_written", blocks_written_ == schedule_.blocks());
    // Behind registers, a write must not overtake a read that stands still.
    const bool writes_in_step = layer_.slice.hardware().channels->address_stages > 0 || is_folded();
    const Net may_write = b_.wire("may_write", (writes_in_step ? control_.slot : b_.flag(true)) && has_room_ &&
                                                   !all_written_ && (under_way || !weights_wait));
    control_.in_ready = b_.wire("in_ready", running && may_write);
    control_.may_load = b_.wire("may_load", !under_way && !b_.any(has_step_));
    if (top_.skid) {
      // No beat enters while coefficients wait, so the port may open a cycle late.
      const Net is_open = b_.reg("port_is_open");
      b_.drive(is_open, control_.may_load && weights_wait, b_.flag(true), top_.reset);
      control_.may_load = is_open;
    }
    control_.writes = b_.wire("writes", in_valid && may_write);
    issues_ = b_.wire("issues", control_.slot && may_read_);
    b_.probe("advance", control_.advance);
    b_.probe("issues", issues_);
  }

  /// A folded layer is a plain one in slow motion, up to its window.
  void add_steps() {
    const int fold = layer_.slice.implementation.fold;
    Position& phase = phase_.emplace(b_, "phase", fold, fold - 1);
    at_first_step_ = phase.is_within("at_first_step", 0, 1);
    at_last_step_ = phase.is_last();
    control_.step = phase.value();
    control_.slot = is_folded() ? b_.wire("slot", control_.advance && at_last_step_) : control_.advance;
    if (is_folded()) b_.probe("phase", control_.step);
  }

  /// Returns a stage's flag. That of the window counts only in a folded step's last cycle, in which it moves on.
  Net leaving(Net flags, int stage) {
    return b_.lane(flags, stage) && (stage <= levels_.window ? at_last_step_ : b_.flag(true));
  }

  /// Returns the flags of all stages for the next cycle.
  Net shifted(Net entering, Net flags) {
    const int front = levels_.window + 1;
    std::vector<Net> next{
        b_.mux(at_last_step_, b_.gather({entering, b_.lanes(flags, 0, front - 1)}), b_.lanes(flags, 0, front))};
    for (int stage = front; stage < stages(); ++stage) next.push_back(leaving(flags, stage - 1));
    return b_.gather(next);
  }

  /// Returns the flag that the image's last step is issued.
  Net add_reader() {
    b_.heading("The steps: input channels first, then output channels, groups, and the tiles in raster order.");
    const Net reset = top_.reset;
    const Net ends_inputs = input_pass_.count("ends_inputs", issues_, reset);
    const Net ends_outputs = output_pass_.count("ends_outputs", ends_inputs, reset);
    const Net ends_tile = ends_tile_ = group_pass_.count("ends_tile", ends_outputs, reset);
    const Net ends_tile_row = columns_.count("ends_tile_row", ends_tile, reset, control_.column);
    const Net ends_reading = rows_.count("ends_reading", ends_tile_row, reset, control_.row);
    control_.read_pass = schedule_.group_passes() > 1 ? group_pass_.value() : input_pass_.value();
    if (schedule_.group_passes() > 1 && schedule_.input_passes() > 1) {
      const Net first = b_.reg("first_pass_of_group", unsigned_bits(counter_bits(schedule_.beats_of_a_block() - 1)));
      b_.drive(first, first + schedule_.input_passes(), ends_outputs, reset || ends_tile);
      control_.read_pass = first + input_pass_.value();
    }
    control_.read_pass = b_.wire("read_pass", control_.read_pass);
    b_.heading("The places of the window that lie inside the image. The others are padding.");
    control_.row.inside = rows_.places_inside(banks_.down);
    control_.column.inside = columns_.places_inside(banks_.across);
    return ends_reading;
  }

  void add_writer(Net ends_reading) {
    b_.heading("The beats: input channels first, then groups, and the blocks in raster order.");
    const Net reset = top_.reset;
    const Counter inputs(b_, "write_input_pass", schedule_.input_passes());
    const Counter groups(b_, "write_group_pass", schedule_.group_passes());
    const Counter column(b_, "write_column", schedule_.across().blocks());
    groups.count("ends_groups", inputs.count("ends_group", control_.writes, reset), reset);
    const Net ends_block = write_pass_->count("ends_block", control_.writes, reset);
    const Net ends_block_row = column.count("ends_block_row", ends_block, reset);
    const Parallelism& parallel = schedule_.parallel();
    control_.last_inputs =
        b_.wire("last_inputs", is_short_pass(inputs, layer_.shape.inputs_of_a_group(), parallel.inputs));
    control_.last_groups = b_.wire("last_groups", is_short_pass(groups, layer_.shape.groups, parallel.groups));
    control_.write_pass = write_pass_->value();

    b_.heading("When the whole image is written and read, the next begins.");
    const Net ends_writing = b_.wire("ends_writing", ends_block && blocks_written_ == schedule_.blocks() - 1);
    const Net restarts = b_.wire("restarts", reset || ((all_written_ || ends_writing) && (all_begun_ || ends_reading)));
    b_.drive(blocks_written_, blocks_written_ + 1, ends_block, restarts);
    b_.drive(all_begun_, b_.flag(true), ends_reading, restarts);
    if (is_folded()) {
      // Between images the phase waits, so that each takes the same cycles.
      const Net has_work =
          ((under_way_ || control_.writes) && !restarts) || issues_ || b_.any(b_.lanes(has_step_, 0, levels_.window));
      phase_->count(control_.advance && (has_work || !at_last_step_), b_.flag(false), reset);
    }
    permissions_->connect(ends_tile_, ends_block, restarts, reset);
    const Net no_phase = b_.flag(false);
    control_.write_column = {schedule_.across().blocks(), no_phase, ends_block,
                             b_.wire("block_row_restarts", reset || ends_block_row)};
    control_.write_row = {schedule_.down().blocks(), no_phase, ends_block_row, restarts};
  }

  void add_pipeline() {
    b_.heading("Each step's flags move with its data. Stage " + std::to_string(levels_.window) + " is the window.");
    const Net advance = control_.advance;
    b_.drive(has_step_, shifted(may_read_, has_step_), advance, top_.reset);
    if (!ends_sum_.constant()) b_.drive(ends_sum_, shifted(input_pass_.is_last(), ends_sum_), advance);
    const Netlist& column = layer_.slice.hardware();
    const int early = is_folded() ? 0 : levels_.accumulators;
    const Net is_first = shift_register("is_first_pass", levels_.window + early + 1, input_pass_.value() == 0,
                                        control_.slot, b_.flag(false));
    const Net starts_sum = b_.lanes(is_first, levels_.window, early + 1);
    control_.starts_sum = is_folded() ? flags_by_level("starts_sum", column, starts_sum && at_first_step_, advance)
                                      : b_.wire("starts_sum", starts_sum);
    if (is_folded()) control_.starts_fold = flags_by_level("starts_fold", column, at_first_step_, advance);

    b_.heading("The columns' memories are read one stage ahead of the operators that need them.");
    const Counter coefficient(b_, "coefficient_address", schedule_.steps_of_a_tile());
    coefficient.count("coefficients_end", advance && leaving(has_step_, levels_.window - 1 + levels_.coefficients),
                      top_.reset);
    const Counter bias(b_, "bias_address", schedule_.steps_of_a_tile() / schedule_.input_passes());
    const int bias_stage = levels_.window - 1 + levels_.bias;
    bias.count("biases_end", advance && leaving(has_step_, bias_stage) && b_.lane(ends_sum_, bias_stage), top_.reset);
    control_.coefficient_address = coefficient.value();
    control_.bias_address = bias.value();
    add_tiles();
  }

  void add_tiles() {
    b_.heading(
        "Which lanes of each stage will have outputs, and whether they end the image. Constant flags are left out.");
    const Parallelism& parallel = schedule_.parallel();
    const Net rows = rows_.outputs_inside();
    const Net columns = columns_.outputs_inside();
    Net tile =
        b_.gather({rows, columns, is_short_pass(output_pass_, layer_.shape.outputs_of_a_group(), parallel.outputs),
                   is_short_pass(group_pass_, layer_.shape.groups, parallel.groups),
                   output_pass_.is_last() && group_pass_.is_last() && columns_.is_last() && rows_.is_last()});
    for (int stage = 0; stage < stages(); ++stage)
      tile =
          delayed("tile_q" + std::to_string(stage), tile, stage <= levels_.window ? control_.slot : control_.advance);
    const int flags = rows.lanes() + columns.lanes();
    control_.out_rows = b_.wire("out_rows", b_.lanes(tile, 0, rows.lanes()));
    control_.out_columns = b_.wire("out_columns", b_.lanes(tile, rows.lanes(), columns.lanes()));
    control_.out_last_outputs = b_.wire("out_last_outputs", b_.lane(tile, flags));
    control_.out_last_groups = b_.wire("out_last_groups", b_.lane(tile, flags + 1));
    control_.out_last = b_.wire("out_last", b_.lane(tile, flags + 2));
  }

  Builder& b_;
  const Layer& layer_;
  const LayerSchedule& schedule_;
  const detail::LayerBanks& banks_;
  const ColumnLevels& levels_;
  const TopInputs& top_;
  Counter input_pass_, output_pass_, group_pass_;
  TileCounter rows_, columns_;
  std::optional<Counter> write_pass_;
  std::optional<LayerPermissions> permissions_;
  int width_ = 1;  ///< The bits of a block's number, with room for the sums that it is compared with.
  Net blocks_written_, all_written_, all_begun_, has_step_, ends_sum_, may_read_, has_room_, issues_, ends_tile_;
  Net under_way_, at_first_step_, at_last_step_;
  std::optional<Position> phase_;
  LayerControl control_;
};

}  // namespace

LayerControl add_controller(const Layer& layer, const detail::LayerBanks& banks, const ColumnLevels& levels,
                            const TopInputs& top, Net weights_wait) {
  Builder& b = *top.reset.builder;
  const Builder::Scope scope(
      b, b.add_module(
             "controller", "controller",
             "The handshakes and the schedule. A step takes a cycle, and works on one tile of the parallel channels."));
  b.heading("The step that is read next, the beat that is written next, and the steps in the pipeline");
  return LayerController(layer, banks, levels, top).build(weights_wait);
}

}  // namespace minfilt::circuit
