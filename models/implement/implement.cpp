#include "models/implement/implement.h"

#include <algorithm>
#include <cmath>

#include "models/circuit/filter.h"
#include "models/circuit/layer.h"
#include "models/cost/cost.h"
#include "models/implement/passes.h"
#include "models/layer/column.h"
#include "models/netlist/passes.h"

namespace minfilt {
namespace {

using implement::Target;

constexpr std::string_view kClockMissed = "cannot meet the clock of ";

bool changes_nothing(const Implementation& implementation, const cost::Device& device) {
  const bool keeps_multipliers =
      implementation.may_use_blocks() || (implementation.multipliers == Multipliers::Logic && device.dsp.modes.empty());
  return !implementation.has_clock() && implementation.form.value_or(Form::Tree) == Form::Tree && keeps_multipliers &&
         !implementation.packs && implementation.fold == 1 && implementation.framing == Framing::Packets;
}

void check_device(const Implementation& implementation, const cost::Device& device) {
  if (implementation.has_clock() && !device.timing) {
    throw Error(
        "--clock: the device " + device.name +
        " states no delays; add [timing] to its file, as in the one that 'minfilt export device --device NAME' writes");
  }
  const bool needs_blocks = implementation.packs || implementation.multipliers == Multipliers::Dsp;
  if (needs_blocks && device.dsp.modes.empty()) {
    throw Error(std::string(implementation.packs ? "--pack" : "--multipliers dsp") + ": the device " + device.name +
                " has no DSP blocks; leave the option out, or take a --device that has some");
  }
  if (implementation.packs && !implementation.may_use_blocks()) {
    throw Error("--pack fills DSP blocks, and --multipliers " + to_string(implementation.multipliers) +
                " takes none; leave one of them out");
  }
}

void check_fold(const Implementation& implementation) {
  detail::check_between("the fold", implementation.fold, 1, kMaxFold);
  if (implementation.fold == 1) return;
  std::string other;
  if (implementation.form.value_or(Form::Tree) != Form::Tree) other = "--form " + to_string(*implementation.form);
  if (implementation.multipliers == Multipliers::ShiftAdd) other = "--multipliers shift-add";
  if (implementation.packs) other = "--pack";
  if (other.empty()) return;
  throw Error(other + " gives each product hardware of its own, and a fold of " + std::to_string(implementation.fold) +
              " lets products take turns; leave it out, or give --fold 1");
}

/// Returns the implementation with its margins.
Implementation with_framing_checked(Implementation implementation, const Design& design) {
  Margins& margins = implementation.margins;
  if (implementation.framing != Framing::Video) margins = {};
  if (implementation.framing == Framing::Continuous) {
    if (design.vertical) throw Error("--continuous is for a signal; for a stream of images, give --video");
    if (implementation.form == Form::Transposed && !design.baked_weights) {
      throw Error(
          "--continuous keeps the partial sums of --form transposed from one packet to the next, where they would mix "
          "old and new "
          "coefficients; give --bake-weights, or take another form");
    }
    margins.left = design.taps - 1;
  } else if (implementation.framing == Framing::Video) {
    if (!design.vertical) throw Error("--video is for images; give a kernel of rows and columns, such as --taps 3x3");
    if (design.vertical->outputs > 1) {
      throw Error("--video sends row after row, and a tile here has " + std::to_string(design.vertical->outputs) +
                  " rows; give --outputs 1x" + std::to_string(design.outputs));
    }
    const auto check = [](int before, int after, int taps, int size) {
      for (const int margin : {before, after}) detail::check_between("a margin", margin, 0, taps - 1);
      detail::check_between("a side of the image within its margins", size - before - after, 1, kMaxImageSide);
    };
    check(margins.top, margins.bottom, design.vertical->taps, design.image.rows);
    check(margins.left, margins.right, design.taps, design.image.columns);
  }
  return implementation;
}

/// Moves the window's places on, until each beat completes the tile of its own samples.
Netlist with_causal_window(Netlist netlist) {
  const int lead = netlist.window_length - netlist.input_lanes() - (netlist.design.taps - 1);
  for (Node& node : netlist.nodes) {
    if (node.kind != NodeKind::Sample) continue;
    node.position += lead;
    if (node.position < netlist.window_length) continue;
    node.kind = NodeKind::Constant;
    node.code = 0;
  }
  return netlist;
}

/// Writes a rate with one decimal, rounded down so that it can be asked for.
std::string in_megahertz(double megahertz) {
  const auto tenths = static_cast<int64_t>(std::floor(megahertz * 10 + 1e-6));
  return std::to_string(tenths / 10) + (tenths % 10 == 0 ? "" : "." + std::to_string(tenths % 10)) + " MHz";
}

Netlist build_hardware(const Netlist& bare, const Target& target, const std::function<int(Stage)>& copies) {
  if (target.implementation.fold > 1 && !bare.fold)
    return build_hardware(implement::folded(bare, target), target, copies);
  implement::Draft draft(target);
  Netlist built =
      implement::lower(bare, implement::retime(bare, target.implementation.form.value_or(Form::Tree)), draft, copies);
  implement::place_registers(draft, built, copies);
  built.gates_enable = target.timing().delays[cost::Arc::Load] > 0;
  return built;
}

std::vector<Form> forms_to_try(const Implementation& wanted, const Design& design, const cost::Device& device) {
  std::vector<Form> forms{wanted.form.value_or(Form::Tree)};
  if (wanted.form || !wanted.has_clock() || wanted.fold > 1) return forms;
  if (wanted.framing != Framing::Continuous || design.baked_weights) forms.push_back(Form::Transposed);
  if (device.dsp.absorbs && wanted.may_use_blocks()) forms.push_back(Form::Systolic);
  return forms;
}

struct Candidate {
  std::shared_ptr<const Netlist> hardware;
  cost::Cost cost;

  double nanoseconds() const { return cost.critical_path ? cost.critical_path->nanoseconds : 0; }
};

/// Looks for the cheapest hardware that meets the clock. A schedule knows only the arithmetic, so each is checked on
/// the whole circuit, and made again with less time if it misses.
class ClockSearch {
 public:
  using Build = std::function<Candidate(const Target&, double period)>;

  ClockSearch(const Implementation& wanted, const cost::Device& device)
      : wanted_(wanted),
        device_(device),
        timing_(device.timing.value_or(cost::Timing{})),
        period_(wanted.has_clock() ? 1e9 / wanted.clock_hz : 0),
        aim_(period_ / (1 + timing_.margin)) {}

  void try_form(Form form, const Build& build, std::optional<int> spare_depth = std::nullopt,
                bool stores_samples = false) {
    Implementation implementation = wanted_;
    implementation.form = form;
    const bool has_blocks = !device_.dsp.modes.empty() && wanted_.may_use_blocks();
    builds_.emplace_back(Target{device_, implementation, has_blocks, 0, spare_depth, stores_samples}, build);
    tighten(builds_.back().first, build, aim_);
  }

  /// Throws ClockMissed.
  std::shared_ptr<const Netlist> result() && {
    if (!wanted_.has_clock()) return best_->hardware;
    if (!meets(period_) && wanted_.multipliers == Multipliers::Auto && !wanted_.packs && !device_.dsp.modes.empty()) {
      for (auto [target, build] : builds_) {
        target.uses_blocks = false;
        tighten(target, build, aim_);
      }
    }
    // Registers for a rate that is far out of reach load their enable, so fewer may be faster.
    if (!meets(period_)) {
      const double reachable = best_->nanoseconds();
      for (const auto& [target, build] : builds_) tighten(target, build, reachable);
    }
    if (meets(period_)) return best_->hardware;
    throw ClockMissed(best_->cost.critical_path.value_or(cost::CriticalPath{}), wanted_.clock_hz, device_);
  }

 private:
  bool meets(double period) const { return best_ && best_->nanoseconds() <= period; }

  void tighten(Target target, const Build& build, double aim) {
    constexpr int kMostAttempts = 8;
    constexpr double kLeastGain = 0.96;
    cost::Hop narrowest;
    narrowest.add_adder(2, 4);
    narrowest.arcs[cost::Arc::FanOut] = 1;
    const double least_budget = std::max(cost::TimedHop(narrowest, timing_).alone(), 1e-3);
    if (aim > 0) target.budget = std::max(aim - cost::register_delay(timing_), least_budget);
    for (int attempt = 1;; ++attempt) {
      Candidate candidate = build(target, aim);
      const double found = candidate.nanoseconds();
      const bool may_gain =
          aim > 0 && found > aim && target.budget > least_budget && candidate.cost.critical_path->is_in_arithmetic;
      keep_if_better(std::move(candidate));
      if (!may_gain) return;
      target.budget = attempt == kMostAttempts
                          ? least_budget
                          : std::max(target.budget * std::clamp(aim / found, 0.85, kLeastGain), least_budget);
    }
  }

  /// A design that keeps the margin beats one that only meets the clock, and that beats one that misses it. Among the
  /// first the smaller wins. Among the second, a little speed must not cost much area. The last give the best rate.
  std::pair<int, double> rank(const Candidate& candidate) const {
    constexpr double kWeightOfSpeed = 3;
    const auto area = static_cast<double>(candidate.cost.usage.area);
    const double delay = candidate.nanoseconds();
    if (period_ == 0 || delay <= aim_) return {0, area};
    if (delay <= period_) return {1, area * std::pow(delay, kWeightOfSpeed)};
    return {2, delay};
  }

  void keep_if_better(Candidate candidate) {
    if (!best_ || rank(candidate) < rank(*best_)) best_ = std::move(candidate);
  }

  const Implementation& wanted_;
  const cost::Device& device_;
  cost::Timing timing_;
  double period_;
  double aim_;  ///< The period with the device's margin.
  std::vector<std::pair<Target, Build>> builds_;
  std::optional<Candidate> best_;
};

/// Builds a layer's column, with the fewest registers in its line buffers that meet the period.
Candidate build_column(Layer layer, int outputs, const Target& target, double period) {
  Netlist bare = detail::build_bare_column(layer, outputs);
  const LayerSchedule& schedule = layer.schedule;
  for (Node& node : bare.nodes) {
    const int64_t words = schedule.steps_of_a_tile() / (node.kind == NodeKind::Bias ? schedule.input_passes() : 1);
    if (node.is_stored()) node.is_static = words == 1;
  }
  const auto column = std::make_shared<Netlist>(build_hardware(bare, target, [&](Stage stage) {
    return schedule.parallel().groups *
           (detail::is_shared_by_outputs(stage) ? 1 : schedule.parallel().outputs / outputs);
  }));
  layer.slice.built = column;
  layer.slice.implementation = target.implementation;
  Channels& channels = column->channels.value();
  while (true) {
    Candidate candidate{column, cost::estimate(circuit::build_circuit(layer), target.device)};
    if (period == 0 || candidate.nanoseconds() <= period) return candidate;
    const cost::CriticalPath& path = candidate.cost.critical_path.value();
    int& stages = path.is_behind_memory ? channels.alignment_stages : channels.address_stages;
    if (!path.is_in_buffers || path.is_in_arithmetic || stages == 2) return candidate;
    ++stages;
  }
}

std::string describe_miss(const cost::CriticalPath& best, double clock_hz, const cost::Device& device) {
  std::string path;
  for (const std::string& wire : best.wires) path += (path.empty() ? "" : " > ") + wire;
  return "the design " + std::string(kClockMissed) + in_megahertz(clock_hz / 1e6) + " on " + device.name +
         ": its best rate is " + in_megahertz(best.megahertz()) + ", on the path " + path +
         "; take a slower --clock or a faster --device";
}

}  // namespace

ClockMissed::ClockMissed(const cost::CriticalPath& best, double clock_hz, const cost::Device& device)
    : Error(describe_miss(best, clock_hz, device)) {}

bool ClockMissed::is_cause_of(std::string_view failure) {
  return failure.find(kClockMissed) != std::string_view::npos;
}

void require_the_clock(const cost::Cost& cost, const Implementation& implementation, const cost::Device& device) {
  if (cost.critical_path && cost.critical_path->megahertz() * 1e6 < implementation.clock_hz)
    throw ClockMissed(*cost.critical_path, implementation.clock_hz, device);
}

Netlist build_netlist(const Design& design, const Implementation& implementation, const cost::Device& device) {
  check_fold(implementation);
  check_device(implementation, device);
  const bool shifts = implementation.multipliers == Multipliers::ShiftAdd;
  if (shifts && !design.baked_weights) throw Error("shifts and adders multiply by constants; bake the weights in");
  if (changes_nothing(implementation, device)) return build_netlist(design);
  Netlist netlist = detail::build_netlist(design, detail::Registers::None);
  Implementation wanted = with_framing_checked(implementation, netlist.design);
  const int steps = implement::steps_for(implement::products_of(netlist).size(), wanted.fold);
  if (wanted.may_fold_less) wanted.fold = steps;
  std::optional<Netlist> reshaped = wanted.fold == 1 ? implement::separated(netlist) : std::nullopt;
  if (wanted.framing == Framing::Continuous) reshaped = with_causal_window(netlist);
  const auto build = [&bare = reshaped ? *reshaped : netlist](const Target& target, double /*period*/) {
    const auto hardware = std::make_shared<const Netlist>(build_hardware(bare, target, [](Stage) { return 1; }));
    return Candidate{hardware, cost::estimate(*hardware, target.device)};
  };
  ClockSearch search(wanted, device);
  // Memories lose to registers for a few steps, and multiplexers to memories for many.
  constexpr int kLeastStepsToStore = 3;
  constexpr int kMostStepsToChoose = 32;
  const bool may_store = !design.vertical && steps >= kLeastStepsToStore;
  if (may_store) search.try_form(Form::Tree, build, std::nullopt, true);
  for (const Form form :
       may_store&& steps > kMostStepsToChoose ? std::vector<Form>{} : forms_to_try(wanted, design, device)) {
    search.try_form(form, build);
    // A shallower graph has more adders, but may need fewer registers.
    if (shifts && wanted.has_clock()) {
      for (const int spare_depth : {1, 0}) search.try_form(form, build, spare_depth);
    }
  }
  netlist.built = std::move(search).result();
  netlist.implementation = netlist.built->implementation;
  return netlist;
}

Layer build_layer(const LayerDesign& design, const Implementation& implementation, const cost::Device& device) {
  check_device(implementation, device);
  check_fold(implementation);
  if (implementation.framing != Framing::Packets)
    throw Error("--continuous and --video are for filters, not for layers");
  if (implementation.form.value_or(Form::Tree) != Form::Tree) {
    throw Error("--form " + to_string(*implementation.form) +
                " passes sums on from beat to beat, and a layer's window moves to other channels in each cycle; take "
                "--form tree");
  }
  if (implementation.multipliers == Multipliers::ShiftAdd) {
    throw Error(
        "--multipliers shift-add needs constants, and a layer reads its coefficients from memories; take logic");
  }
  if (changes_nothing(implementation, device)) return build_layer(design);
  Layer layer = detail::build_layer(design, detail::Registers::None);
  ClockSearch search(implementation, device);
  constexpr int kMostInABlock = 4;
  for (int outputs = 1; outputs <= (implementation.packs ? kMostInABlock : 1); ++outputs) {
    if (layer.schedule.parallel().outputs % outputs != 0) continue;
    search.try_form(Form::Tree, [&layer, outputs](const Target& target, double period) {
      return build_column(layer, outputs, target, period);
    });
  }
  layer.slice.built = std::move(search).result();
  layer.slice.implementation = layer.slice.built->implementation;
  return layer;
}

}  // namespace minfilt
