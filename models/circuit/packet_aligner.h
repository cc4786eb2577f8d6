#pragma once

#include "models/circuit/components.h"

namespace minfilt::circuit {

/// Joins packets into one signal for the window, and deals the outputs back into the same packets.
///
/// A packet may end within a beat of the window. That *unfinished* beat enters with zeros in its other lanes, so that
/// the packet gets all its outputs, and the next beat replaces it. The next packet then has an *offset*: each of its
/// beats has outputs in two tiles, so they leave a tile later, and one more tile follows its last beat.
class PacketAligner {
 public:
  PacketAligner(const Netlist& netlist, const TopInputs& top);

  // In these states a beat enters the window, but none leaves the input. Zeros fill the window after a reset.
  Net is_flushing() const { return is_flushing_; }
  Net is_priming() const { return is_priming_; }

  Net holds_an_unfinished_beat() const { return is_unfinished_; }

  struct Beat {
    Net shifts;      ///< The window takes it.
    Net lanes_used;  ///< Its other lanes are zeros.
    Net is_finished;
    Net keep, last;  ///< This and the next two are for the output beat that its tile completes.
    Net is_silent;   ///< The tile completes none.
    Net turn;        ///< The lane of the beat's first output in the tile before, or 0 if all are in this one.
  };

  /// In a `slot` the window can take a beat. `in_packet` is clear for a packet's first.
  Beat connect(Net slot, Net takes, Net lanes_used, Net in_packet);

  Net samples() const { return samples_; }

  /// Returns the output beat, from the tile that `passes` and the one before it.
  Net repacked(Net tile, Net passes, Net turn) const;

 private:
  Net moved_up(const std::string& name, Net lanes, Net offset) const;
  void add_outputs(Beat& beat, Net arriving, Net offset, Net slot, Net takes, Net in_packet) const;

  Builder& b_;
  const TopInputs& top_;
  Direction across_;
  int lanes_;
  int zero_beats_;
  Net is_flushing_, is_priming_, is_unfinished_, samples_;
};

}  // namespace minfilt::circuit
