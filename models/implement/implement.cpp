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
         !implementation.packs;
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

/// Writes a rate with one decimal, rounded down so that it can be asked for.
std::string in_megahertz(double megahertz) {
  const auto tenths = static_cast<int64_t>(std::floor(megahertz * 10 + 1e-6));
  return std::to_string(tenths / 10) + (tenths % 10 == 0 ? "" : "." + std::to_string(tenths % 10)) + " MHz";
}

Netlist build_hardware(const Netlist& bare, const Target& target, const std::function<int(Stage)>& copies) {
  implement::Draft draft(target);
  Netlist built =
      implement::lower(bare, implement::retime(bare, target.implementation.form.value_or(Form::Tree)), draft, copies);
  implement::place_registers(draft, built, copies);
  built.gates_enable = target.timing().delays[cost::Arc::Load] > 0;
  return built;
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

  void try_form(Form form, const Build& build, std::optional<int> spare_depth = std::nullopt) {
    Implementation implementation = wanted_;
    implementation.form = form;
    const bool has_blocks = !device_.dsp.modes.empty() && wanted_.may_use_blocks();
    builds_.emplace_back(Target{device_, implementation, has_blocks, 0, spare_depth}, build);
    tighten(builds_.back().first, build, aim_);
  }

  /// Throws ClockMissed.
  std::shared_ptr<const Netlist> result() && {
    if (!wanted_.has_clock()) return best_->hardware;
    if (!meets(period_) && wanted_.multipliers == Multipliers::Auto && !wanted_.packs && !device_.dsp.modes.empty()) {
      for (const auto& [target, build] : builds_) tighten({device_, target.implementation, false}, build, aim_);
    }
    // Registers for a rate that is far out of reach load their enable, so fewer may be faster.
    if (!meets(period_)) {
      const double reachable = best_->nanoseconds();
      for (const auto& [target, build] : builds_) tighten(target, build, reachable);
    }
    if (meets(period_)) return best_->hardware;
    std::string path;
    for (const std::string& wire : best_->cost.critical_path.value_or(cost::CriticalPath{}).wires)
      path += (path.empty() ? "" : " > ") + wire;
    throw ClockMissed("the design " + std::string(kClockMissed) + in_megahertz(wanted_.clock_hz / 1e6) + " on " +
                      device_.name + ": its best rate is " + in_megahertz(1000 / best_->nanoseconds()) +
                      ", on the path " + path + "; take a slower --clock or a faster --device");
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

}  // namespace

bool ClockMissed::is_cause_of(std::string_view failure) {
  return failure.find(kClockMissed) != std::string_view::npos;
}

Netlist build_netlist(const Design& design, const Implementation& implementation, const cost::Device& device) {
  check_device(implementation, device);
  const bool shifts = implementation.multipliers == Multipliers::ShiftAdd;
  if (shifts && !design.baked_weights) throw Error("shifts and adders multiply by constants; bake the weights in");
  if (changes_nothing(implementation, device)) return build_netlist(design);
  Netlist netlist = detail::build_netlist(design, detail::Registers::None);
  std::vector<Form> forms{implementation.form.value_or(Form::Tree)};
  if (!implementation.form && implementation.has_clock()) {
    forms.push_back(Form::Transposed);
    if (device.dsp.absorbs && implementation.may_use_blocks()) forms.push_back(Form::Systolic);
  }
  ClockSearch search(implementation, device);
  const std::optional<Netlist> in_two_passes = implement::separated(netlist);
  const Netlist& bare = in_two_passes ? *in_two_passes : netlist;
  const auto build = [&bare](const Target& target, double /*period*/) {
    const auto hardware = std::make_shared<const Netlist>(build_hardware(bare, target, [](Stage) { return 1; }));
    return Candidate{hardware, cost::estimate(*hardware, target.device)};
  };
  for (const Form form : forms) {
    search.try_form(form, build);
    // A shallower graph has more adders, but may need fewer registers.
    if (shifts && implementation.has_clock()) {
      for (const int spare_depth : {1, 0}) search.try_form(form, build, spare_depth);
    }
  }
  netlist.built = std::move(search).result();
  netlist.implementation = netlist.built->implementation;
  return netlist;
}

Layer build_layer(const LayerDesign& design, const Implementation& implementation, const cost::Device& device) {
  check_device(implementation, device);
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
