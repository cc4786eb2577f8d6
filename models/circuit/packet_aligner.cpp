#include "models/circuit/packet_aligner.h"

namespace minfilt::circuit {

PacketAligner::PacketAligner(const Netlist& netlist, const TopInputs& top)
    : b_(*top.reset.builder),
      top_(top),
      across_(netlist.design.across()),
      lanes_(across_.advance()),
      zero_beats_(netlist.window_length / lanes_ - 1),
      samples_(top.in_data) {
  b_.heading("The signal goes on from packet to packet. After a reset, zeros fill the window for about " +
             std::to_string(int64_t{zero_beats_} * netlist.implementation.fold) + " cycles.");
  is_priming_ = zero_beats_ > 0 ? b_.reg("is_priming") : b_.flag(false);
  is_flushing_ = lanes_ > 1 ? b_.reg("is_flushing") : b_.flag(false);
  is_unfinished_ = lanes_ > 1 ? b_.reg("is_unfinished") : b_.flag(false);
}

/// Turns the lanes until the first stands at the offset.
Net PacketAligner::moved_up(const std::string& name, Net lanes, Net offset) const {
  const auto reversed = [this](Net net) {
    std::vector<Net> parts(lanes_);
    for (int lane = 0; lane < lanes_; ++lane) parts[lane] = b_.lane(net, lanes_ - 1 - lane);
    return b_.gather(parts);
  };
  return b_.wire(name, reversed(rotate(name + "_reversed", reversed(b_.wire(name + "_lanes", lanes)), lanes_, offset)));
}

PacketAligner::Beat PacketAligner::connect(Net slot, Net takes, Net lanes_used, Net in_packet) {
  const Builder::Scope scope(b_, 0, Stage::Input);
  if (zero_beats_ > 0) {
    const Net ends = Counter(b_, "zero_beats", zero_beats_).count("ends_priming", slot && is_priming_, top_.reset);
    b_.drive(is_priming_, b_.flag(false), ends, top_.reset, b_.flag(true));
  }
  const Net offset = lanes_ > 1 ? b_.reg("offset", unsigned_bits(counter_bits(lanes_ - 1))) : b_.flag(false);
  const Net inserts = b_.wire("inserts", is_priming_ || is_flushing_);
  const Net arriving = moved_up("arriving", b_.mux(inserts, b_.flag(false, lanes_), lanes_used), offset);
  Beat beat;
  beat.is_finished = b_.wire("is_finished", is_priming_ || b_.lane(arriving, lanes_ - 1));
  beat.shifts = b_.wire("beat_shifts", (takes || (slot && inserts)) && (lanes_ > 1 ? b_.flag(true) : beat.is_finished));
  beat.lanes_used = arriving;
  add_outputs(beat, arriving, offset, slot, takes, in_packet);
  if (lanes_ == 1) return beat;

  b_.heading("The lanes below the offset have arrived before.");
  const Net turned = moved_up("turned", top_.in_data, offset);
  std::vector<Net> samples;
  std::vector<Net> used;
  Net next_offset = offset;
  for (int lane = 0; lane + 1 < lanes_; ++lane) {
    const Net held = b_.reg("held" + std::to_string(lane), turned.format());
    b_.drive(held, b_.lane(turned, lane), takes && b_.lane(arriving, lane));
    const Net is_held = b_.wire("is_held" + std::to_string(lane), offset > lane);
    samples.push_back(b_.mux(is_held, held, b_.lane(turned, lane)));
    used.push_back(is_held || b_.lane(arriving, lane));
    // The lanes in use are known late, so they choose among sums that are ready.
    const std::string name = "offset_after" + std::to_string(lane);
    next_offset =
        b_.wire(name, b_.mux(b_.lane(lanes_used, lane) && !b_.lane(lanes_used, lane + 1),
                             add_modulo(name, offset, b_.constant(offset.format(), lane + 1), lanes_), next_offset));
  }
  samples.push_back(b_.lane(turned, lanes_ - 1));
  used.push_back(b_.lane(arriving, lanes_ - 1));
  samples_ = b_.wire("aligned", b_.gather(samples));
  beat.lanes_used = b_.wire("aligned_lanes", b_.gather(used));
  b_.drive(offset, next_offset, takes, top_.reset);
  b_.drive(is_flushing_, takes && top_.in_last && offset != 0, slot, top_.reset);
  b_.drive(is_unfinished_, !beat.is_finished, beat.shifts, top_.reset);
  return beat;
}

void PacketAligner::add_outputs(Beat& beat, Net arriving, Net offset, Net slot, Net takes, Net in_packet) const {
  const int outputs = across_.outputs;
  std::vector<int64_t> turns(lanes_);
  for (int lane = 0; lane < lanes_; ++lane) turns[lane] = (lane + across_.stride - 1) / across_.stride % outputs;
  const Net turn = b_.table("turn", offset, 0, std::move(turns), counter_bits(outputs - 1));
  std::vector<Net> flags(outputs);
  for (int output = 0; output < outputs; ++output) flags[output] = b_.lane(arriving, output * across_.stride);
  const Net keep = rotate("keep", b_.gather(flags), outputs, turn);
  const Net has_offset = b_.wire("has_offset", offset != 0);
  const Net own_keep = b_.mux(has_offset, b_.flag(true, outputs), keep);
  beat.keep = b_.wire("beat_keep", b_.mux(is_flushing_, delayed("keep_owed", keep, slot), own_keep));
  beat.last = b_.wire("beat_last", is_flushing_ || (top_.in_last && !has_offset));
  beat.is_silent = b_.wire("beat_is_silent", has_offset && takes && !in_packet);
  beat.turn = b_.wire("beat_turn", b_.mux(is_flushing_, delayed("turn_owed", turn, slot), turn));
}

Net PacketAligner::repacked(Net tile, Net passes, Net turn) const {
  if (turn.constant()) return tile;
  b_.heading("A packet with an offset takes each beat from two tiles.");
  const int outputs = across_.outputs;
  const Net newer = b_.wire("newer_tile", tile);
  const Net older = delayed("older_tile", b_.lanes(newer, 1, outputs - 1), passes);
  std::vector<Net> lanes{b_.lane(newer, 0)};
  for (int lane = 1; lane < outputs; ++lane)
    lanes.push_back(b_.mux(turn == 0 || turn > lane, b_.lane(newer, lane), b_.lane(older, lane - 1)));
  return rotate("repacked", b_.gather(lanes), outputs, turn);
}

}  // namespace minfilt::circuit
