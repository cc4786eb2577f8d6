#include <algorithm>
#include <numeric>

#include "models/circuit/network_units.h"
#include "models/numeric/quantizer.h"

// These units compute between the layers. Each has a repeated module for the arithmetic of one lane.
namespace minfilt::circuit {
namespace {

/// Returns `width` bits of a code, from bit `low` up. Sums of these wrap, and so are right for either sign.
Net bits_of(Net code, int low, int width) {
  return code.builder->slice(code, low, unsigned_bits(width));
}

/// Returns an unsigned number that compares as the code does.
Net in_order(const std::string& name, Net code) {
  const Format format = code.format();
  return code.builder->wire(name, bits_of(code, 0, format.width) + -detail::lowest_code(format));
}

/// Gives a result its format.
Net named_as(const std::string& name, Net bits, const Format& format) {
  Builder& b = *bits.builder;
  return b.wire(name, b.slice(b.wire(name + "_bits", bits), 0, format));
}

Net clipped(const std::string& name, Net code, const LaneStep& step) {
  Builder& b = *code.builder;
  const Format from = code.format();
  const int64_t lowest = detail::lowest_code(from);
  const Net key = in_order(name + "_key", code);
  const Net is_low =
      step.lowest == 0 && from.is_signed ? b.slice(code, from.width - 1, kFlag) : key < step.lowest - lowest;
  const Format bits = unsigned_bits(step.format.width);
  const Net raised = b.mux(is_low, b.constant(bits, step.lowest), bits_of(code, 0, bits.width));
  return named_as(name, b.mux(key > step.highest - lowest, b.constant(bits, step.highest), raised), step.format);
}

/// Makes the netlist of a register and the quantiser behind it, so that every walker rounds as it does in a layer.
std::shared_ptr<const Netlist> conversion_of(const std::string& name, const Format& from, const LaneStep& step) {
  Node held;
  held.name = name + "_from";
  held.exact = held.format = from;
  Node quantizer = held;
  quantizer.kind = NodeKind::Quantizer;
  quantizer.stage = Stage::Output;
  quantizer.name = name;
  quantizer.operands = {{0}};
  quantizer.converts = true;
  quantizer.format = step.format;
  quantizer.target = {FormatSpec::Kind::Fixed, step.format, step.modes.rounding, step.modes.overflow};
  quantizer.working_bits = detail::quantizer_bits(from, step.format);
  const detail::Quantizer<Int128> trial(from.fraction, step.format, step.modes);
  quantizer.may_overflow = trial.overflows(trial.round(detail::lowest_code(from))) ||
                           trial.overflows(trial.round(detail::highest_code(from)));
  const auto netlist = std::make_shared<Netlist>();
  netlist->nodes = {held, quantizer};
  return netlist;
}

/// Each step has a register ahead of it.
Net add_lane_step(const std::string& name, const LaneStep& step, const std::vector<Net>& operands, Net enable) {
  Builder& b = *enable.builder;
  if (step.kind == LaneStep::Kind::Convert) {
    const Netlist& netlist =
        *b.circuit().unit_netlists.emplace_back(conversion_of(name, operands.front().format(), step));
    const Net held = b.reg(netlist.nodes.front());
    b.drive(held, operands.front(), enable);
    return b.compute(netlist.nodes.back(), {held});
  }
  if (step.kind == LaneStep::Kind::Clip) return clipped(name, delayed(name + "_from", operands.front(), enable), step);
  Net sum = b.constant(unsigned_bits(step.format.width), 0);
  for (size_t i = 0; i < operands.size(); ++i) {
    const Net term = delayed(name + "_term" + std::to_string(i), operands[i], enable);
    sum = sum + bits_of(term, term.format().fraction - step.format.fraction, step.format.width);
  }
  return named_as(name, sum, step.format);
}

class PoolBuilder {
 public:
  explicit PoolBuilder(const UnitInputs& in)
      : b_(*in.reset.builder),
        in_(in),
        window_(in.dataflow.operation_of(in.unit).window),
        is_max_(window_.kind == PoolWindow::Kind::Max),
        sample_(in.sources.front().data.format()),
        total_(is_max_ ? sample_
                       : Format{sample_.width + detail::bit_length(window_.axis.taps - 1), sample_.fraction,
                                sample_.is_signed}),
        skid_(in.reset),
        open_(window_.open_windows()) {}

  UnitOutputs build() && {
    add_control();
    b_.heading("Each open window has what it has gathered so far, for each beat of a position.");
    for (size_t i = 0; i < open_.size(); ++i) {
      const std::string name = "window" + std::to_string(i) + "_held";
      open_[i].held = in_.unit.position_beats > 1 ? b_.later_read(name, total_, in_.unit.lanes)
                                                  : b_.reg(name, total_, in_.unit.lanes);
    }
    const Net results = add_lanes();
    add_memories();
    return behind_skid_buffer(skid_, {has_result_, results}, {skid_.enable && !is_past_end_});
  }

 private:
  /// The flags of an accumulator, which serves every so-manyth window. They are a cycle late, as the data is.
  struct OpenWindow {
    Net starts, takes, ends, held, updated;
  };

  Net late(const std::string& name, Net flag) const { return delayed(name + "_q", flag, skid_.enable); }

  void add_control() {
    b_.heading("The steps go by beat, and then by position. Those past the axis's end take no beat.");
    const LayerAxis& axis = window_.axis;
    const int stride = window_.outputs == 1 ? window_.extent() : axis.stride;
    const int cycle = stride * static_cast<int>(open_.size());
    const Position beat(b_, "beat", in_.unit.position_beats);
    Position position(b_, "position", window_.steps());
    Position phase(b_, "phase", cycle, axis.padding_before % cycle);
    is_past_end_ = position.is_within("is_past_end", axis.size, window_.steps());
    const Net is_first = axis.padding_before > 0 ? position.is_within("is_first", 0, 1) : b_.flag(false);
    Net ends_one = b_.flag(false);
    for (size_t i = 0; i < open_.size(); ++i) {
      const std::string name = "window" + std::to_string(i);
      const int first = static_cast<int>(i) * stride;
      const int last = (first + window_.extent() - 1) % cycle;
      std::vector<int64_t> is_a_tap(axis.dilation > 1 ? cycle : 1, axis.dilation > 1 ? 0 : 1);
      for (int tap = 0; axis.dilation > 1 && tap < axis.taps; ++tap)
        is_a_tap[(first + tap * axis.dilation) % cycle] = 1;
      const Net ends = phase.is_within(name + "_ends", last, last + 1);
      open_[i].starts = late(name + "_starts", phase.is_within(name + "_starts", first, first + 1) || is_first);
      open_[i].takes =
          late(name + "_takes", b_.table(name + "_is_at_a_tap", phase.value(), 0, is_a_tap, 1) && !is_past_end_);
      open_[i].ends = late(name + "_ends", ends);
      ends_one = ends_one || ends;
    }
    const Net gives =
        ends_one && position.is_within("has_outputs", window_.end_of(0), window_.end_of(window_.outputs - 1) + 1);
    if (!is_max_) add_terms(position);

    const Net has_step = b_.wire("has_step", in_.sources.front().valid || is_past_end_);
    const Net steps = b_.wire("steps", has_step && skid_.enable);
    const Net moves_on = b_.wire("moves_on", steps && beat.is_last());
    beat.count(steps, b_.flag(false), in_.reset);
    position.count(moves_on, b_.flag(false), in_.reset);
    phase.count(moves_on, position.is_last(), in_.reset);
    updates_ = b_.wire("updates", shift_register("has_step_q", 1, has_step, skid_.enable, in_.reset) && skid_.enable);
    const int stages = detail::register_stages(in_.dataflow, in_.unit);
    has_result_ = b_.lane(shift_register("has_result", stages, has_step && gives, skid_.enable, in_.reset), stages - 1);
  }

  /// Finds the shifts whose terms a mean adds, each with the flag that the window which ends has it.
  void add_terms(Position& position) {
    const std::vector<uint64_t> shifts = detail::MeanDivider(window_).shifts;
    std::vector<std::pair<uint64_t, Net>> runs;
    for (auto first = shifts.begin(); first != shifts.end();) {
      const auto end = std::find_if(first, shifts.end(), [first](uint64_t other) { return other != *first; });
      const auto place = [&](auto output) { return window_.end_of(static_cast<int>(output - shifts.begin())); };
      runs.emplace_back(
          *first, position.is_within("is_in_run" + std::to_string(runs.size()), place(first), place(end - 1) + 1));
      first = end;
    }
    for (int shift = 0; shift < 64; ++shift) {
      const auto has_it = [shift](const auto& run) { return (run.first >> shift & 1) != 0; };
      Net counts = b_.flag(std::all_of(runs.begin(), runs.end(), has_it));
      for (const auto& run : runs) counts = has_it(run) ? counts || run.second : counts;
      if (counts.constant() != 0)
        terms_.emplace_back(shift, after_stages("has_term" + std::to_string(shift), counts, 2, skid_.enable));
    }
  }

  Net add_lanes() {
    const Builder::Scope scope(b_, b_.add_module("lane", "lane", "One channel of a beat.", in_.unit.lanes));
    const Net sample = delayed("sample", b_.share("arriving", in_.sources.front().data), skid_.enable);
    const Net nothing = b_.constant(unsigned_bits(total_.width), is_max_ ? detail::lowest_code(total_) : 0);
    Net result;
    for (size_t i = 0; i < open_.size(); ++i) {
      const std::string name = "window" + std::to_string(i);
      OpenWindow& own = open_[i];
      const Net held = b_.share(name + "_held", own.held);
      const Net next = b_.wire(name + "_next", b_.mux(own.takes, bits_of(sample, 0, total_.width), nothing));
      Net updated;
      if (is_max_) {
        const Net is_greater =
            in_order(name + "_key", named_as(name + "_candidate", next, total_)) > in_order(name + "_held_key", held);
        updated = b_.mux(own.starts || is_greater, next, bits_of(held, 0, total_.width));
      } else {
        updated = next + b_.mux(own.starts, nothing, bits_of(held, 0, total_.width));
      }
      own.updated = b_.output(name + "_updated", named_as(name + "_total", updated, total_));
      result = i == 0 ? own.updated : b_.mux(own.ends, own.updated, result);
    }
    result = delayed("total", result, skid_.enable);
    return b_.output("results", is_max_ ? result : divided(result));
  }

  Net divided(Net total) {
    const Format& format = in_.unit.format;
    std::vector<Net> terms;
    for (const auto& [shift, counts] : terms_) {
      const Net term = bits_of(total, shift - (format.fraction - total_.fraction), format.width);
      terms.push_back(b_.mux(counts, term, b_.zero_like(term)));
    }
    for (int level = 0; terms.size() > 1; ++level) {
      std::vector<Net> sums;
      for (size_t i = 0; i < terms.size(); i += 2) {
        sums.push_back(delayed("mean" + std::to_string(level) + "_" + std::to_string(i / 2),
                               i + 1 < terms.size() ? terms[i] + terms[i + 1] : terms[i], skid_.enable));
      }
      terms = std::move(sums);
    }
    return named_as("mean", terms.front(), format);
  }

  /// Each memory is a delay line, which reads the word that the next step needs.
  void add_memories() {
    const int64_t words = in_.unit.position_beats;
    if (words == 1) {
      for (const OpenWindow& own : open_) b_.drive(own.held, own.updated, updates_);
      return;
    }
    const Position next(b_, "next_word", words, 1);
    next.count(updates_, b_.flag(false), in_.reset);
    const Net word = b_.reg("word", next.value().format());
    b_.drive(word, next.value(), updates_, in_.reset);
    const double share = static_cast<double>(in_.unit.interval) / static_cast<double>(in_.dataflow.planned.interval);
    for (size_t i = 0; i < open_.size(); ++i) {
      b_.resolve(open_[i].held, b_.memory("window" + std::to_string(i), {words, 1, false, share, share, true},
                                          {updates_, word, updates_, next.value()}, {open_[i].updated}));
    }
  }

  Builder& b_;
  const UnitInputs& in_;
  const PoolWindow& window_;
  bool is_max_;
  Format sample_;
  Format total_;
  SkidBuffer skid_;
  std::vector<OpenWindow> open_;
  std::vector<std::pair<int, Net>> terms_;
  Net is_past_end_, updates_, has_result_;
};

}  // namespace

UnitOutputs add_elementwise(const UnitInputs& in) {
  Builder& b = *in.reset.builder;
  const SkidBuffer skid(in.reset);
  const Net first = in.sources.front().valid;
  const Net second = in.sources.back().valid;
  const int stages = detail::register_stages(in.dataflow, in.unit);
  const Net has_result = b.lane(shift_register("has_beat", stages, first && second, skid.enable, in.reset), stages - 1);
  Net results;
  {
    const Builder::Scope scope(b, b.add_module("lane", "lane", "One channel of a beat.", in.unit.lanes));
    std::vector<Net> values;
    values.reserve(in.sources.size());
    for (const Beat& source : in.sources)
      values.push_back(b.share("operand" + std::to_string(values.size()), source.data));
    for (size_t i = 0; i < in.unit.steps.size(); ++i)
      values = {add_lane_step("step" + std::to_string(i), in.unit.steps[i], values, skid.enable)};
    results = b.output("results", delayed("result", values.front(), skid.enable));
  }
  return behind_skid_buffer(
      skid, {has_result, results},
      in.sources.size() == 1 ? std::vector{skid.enable} : std::vector{skid.enable && second, skid.enable && first});
}

UnitOutputs add_pool(const UnitInputs& in) {
  return PoolBuilder(in).build();
}

}  // namespace minfilt::circuit
