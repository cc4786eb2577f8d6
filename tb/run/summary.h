#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "models/netlist/netlist.h"
#include "models/netlist/resources.h"
#include "tb/drivers/engine.h"
#include "tb/run/job_design.h"
#include "tb/score/response.h"
#include "tb/score/scoreboard.h"
#include "tb/stimulus/worst_case_input.h"
#include "tb/synthesis/yosys.h"

namespace minfilt::tb {

struct StageSummary {
  Format format;               ///< Of the stage's widest wire.
  int narrowest = 0;           ///< The width of its narrowest; 0 if the design has no such stage.
  std::optional<Modes> modes;  ///< Empty if the stage is exact.
  bool may_overflow = false;   ///< Of the stages that compute.
  std::string reason;          ///< How the format was chosen, if the user did not state it.
  int growth = 0;              ///< The widest wire's bits, less those of the exact direct form's.

  int coarsest_fraction = 0;  ///< These differ from the format's where the wires have binary points of their own.
  int finest_fraction = 0;

  bool has_many_points() const { return modes && coarsest_fraction != finest_fraction; }
  void include(const Format& wire);
};

struct Costing {
  std::shared_ptr<const cost::Device> device;  ///< Null if there is none.
  cost::Cost estimate;
  std::optional<Synthesis> synthesis;
};

/// What is known of a design without a stimulus. It is small, so that a sweep can keep one for every point.
struct DesignSummary {
  Design design;
  ByStage<StageSummary> stages;
  Resources resources;
  int depth = 0;
  Fraction scale = {1, 1};
  std::optional<Folding> folding = {};
  std::optional<WidthCheck> widths = {};  ///< With the worst-case input.
  Costing costing = {};
  Implementation implementation = {};
  std::optional<double> sample_rate = {};
  int cycles_allowed = 1;  ///< For a tile. A sample rate may allow more than the design takes.
  std::optional<Response> response = {};
  bool is_separated = false;  ///< The kernel is built as a column and a row.
};

struct Measurements {
  Cycles cycles;
  uint64_t samples_in = 0;  ///< Without padding.
  uint64_t samples_out = 0;
  uint64_t checksum = 0;
  ByStage<uint64_t> overflows;
  std::optional<Accuracy> accuracy;  ///< Empty without the reference.
  double seconds = 0;
  std::string width_failure;
  Engine engine = Engine::SystemC;
  std::optional<PlatformReport> platform = {};  ///< Of the TLM engine.

  uint64_t total_overflows() const;

  /// What shows a fault of minfilt's own; empty if nothing does.
  const std::string& failure() const {
    return accuracy && accuracy->mismatches > 0 ? accuracy->first_mismatch : width_failure;
  }
  bool check_failed() const { return !failure().empty(); }
};

DesignSummary summarize(const Netlist& netlist, const ChosenFormat& input, const ChosenFormat& weight);

}  // namespace minfilt::tb
