#pragma once

#include <memory>
#include <string>

#include "models/netlist/netlist.h"
#include "tb/stimulus/samples.h"
#include "tb/stimulus/weights.h"

namespace minfilt::tb {

/// Compares the derived widths with what the wires reached when each was driven to its extremes.
struct WidthCheck {
  struct StageWires {
    int wires = 0;
    int wires_filled = 0;  ///< They reached their derived width, with some weights.

    // These widths belong to the stage's widest exact result.
    int derived_bits = 0;
    int bits_with_given_weights = 0;
    int bits_with_any_weights = 0;
  };
  ByStage<StageWires> stages;
  std::string first_failure;  ///< It is empty if every width held.
};

struct WorstCaseInput {
  std::unique_ptr<SampleSource> source;
  WidthCheck widths;
};

/// Makes samples that take every adder and multiplier to both its extremes for these weights, once they are padded.
/// The netlist's image size does not matter.
WorstCaseInput make_worst_case(const Netlist& netlist, const Weights& weights, const ChosenFormat& format,
                               Padding padding);

}  // namespace minfilt::tb
