#pragma once

#include "models/circuit/filter_parts.h"

namespace minfilt::circuit {

/// The line buffers of a design that is built for a device. They are used as LineBuffers is.
class LockstepBuffers {
 public:
  LockstepBuffers(const Netlist& netlist, const TopInputs& top);

  const WindowStream& slabs() const { return slabs_; }
  Net connect(const FilterControl& control);
  Net pixels_ready() const { return pixels_ready_; }

 private:
  struct Step;
  Step add_counters(const FilterControl& control);
  void add_pixels(Step& step, Position& word, Position& row, const FilterControl& control);
  void add_flags(const Step& step);
  Net add_new_rows(const Step& step);
  Net add_slab(const Step& step, Net new_rows);
  Net later(const std::string& name, Net net, int stages);

  Builder& b_;
  const Netlist& netlist_;
  const Design& design_;
  const TopInputs& top_;
  Direction down_;
  int columns_;  ///< The columns of a slab.
  detail::LockstepLayout layout_;
  ModuleId module_;
  Net pixels_empty_, pixels_ready_, moves_, at_start_;
  Net has_slab_, ends_band_, in_last_band_;  ///< These have a flag for each stage.
  WindowStream slabs_;
};

}  // namespace minfilt::circuit
