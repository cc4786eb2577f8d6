#pragma once

#include <cstdint>
#include <systemc>
#include <vector>

#include "models/netlist/tiler.h"
#include "models/systemc/word.h"

namespace minfilt::detail {

/// Drives the handshakes. The pipeline moves as one, and stalls while an output waits for the sink.
class Controller : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(Controller);

  sc_core::sc_in<bool> clock{"clock"};
  sc_core::sc_in<bool> reset{"reset"};
  sc_core::sc_in<bool> in_valid{"in_valid"};
  sc_core::sc_out<bool> in_ready{"in_ready"};
  sc_core::sc_in<bool> in_last{"in_last"};
  sc_core::sc_in<int> in_empty{"in_empty"};
  sc_core::sc_out<bool> out_valid{"out_valid"};
  sc_core::sc_in<bool> out_ready{"out_ready"};
  sc_core::sc_out<bool> out_last{"out_last"};
  sc_core::sc_out<int> out_empty{"out_empty"};

  Port<bool> advance{"advance"};  ///< The pipeline registers' enable.
  Port<bool> shift{"shift"};      ///< The window's enable.
  Port<int> lanes_used{"lanes_used"};
  Port<uint64_t> weights_offered{"weights_offered"};
  Port<bool> load{"load"};  ///< The coefficient registers' enable.

  Port<bool> weights_wait{"weights_wait"};  ///< New weights are offered, and not yet loaded.
  sc_core::sc_vector<Port<bool>> has_beat;  ///< Each level up to the last delay tells whether it holds a beat.

  // In two dimensions, each row of tiles is a stream.
  Port<int> output_rows{"output_rows"};
  Port<bool> image_under_way{"image_under_way"};

  Controller(const sc_core::sc_module_name& name, const Netlist& netlist);

  const Tile& tile_at(int level) const { return tiles_[level]; }

  /// An observer is called on each clock edge at which the pipeline moves, before it does.
  class Observer {
   public:
    virtual void before_advance(const Controller& controller) = 0;
    virtual ~Observer() = default;
  };
  void observe(Observer& observer) { observer_ = &observer; }

 private:
  void on_clock();
  void drive_handshakes();
  Tile take_beat();
  void publish_state();

  Tiler tiler_;
  int lanes_;  ///< This and outputs_ count one row.
  int outputs_;
  Observer* observer_ = nullptr;

  std::vector<Tile> tiles_;  ///< The tile at each level. The window is level 0.
  int tiles_in_flight_ = 0;

  // The combinational handshakes read this state.
  Wire<bool> output_waits_{"output_waits"};
  Wire<bool> flushing_{"flushing"};
  Wire<bool> between_streams_{"between_streams"};
  Wire<bool> drained_{"drained"};
  Wire<uint64_t> weights_loaded_{"weights_loaded"};
};

}  // namespace minfilt::detail
